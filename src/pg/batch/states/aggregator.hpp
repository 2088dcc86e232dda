// An aggregator keeps one state in each group, and adds batches of rows to those states.
#pragma once

#include "pg/batch/expressions/expression.hpp"
#include "pg/batch/states/memory_budget.hpp"

namespace llbeta {

// Every state starts as this many bytes of zeros.
constexpr size_t kStateSize = 16;

// One aggregator's states.
struct States {
  char *first;
  size_t stride;
  // Null where there is no GROUP BY, and so only group 0.
  const u32 *group_of_row;

  States at(size_t offset) const { return {first + offset, stride, group_of_row}; }
  template <typename State>
  State &of_group(u32 group) const {
    static_assert(sizeof(State) <= kStateSize);
    return *reinterpret_cast<State *>(first + group * stride);
  }
  u32 group(Row row) const { return group_of_row != nullptr ? group_of_row[row] : 0; }
  template <typename State>
  State &of_row(Row row) const {
    return of_group<State>(group(row));
  }
};

class Aggregator {
 public:
  virtual void add(const Batch &batch, Selection rows, States states) = 0;
  // What the aggregate's final function takes.
  virtual NullableDatum state(States states, u32 group) = 0;
  // What a parallel worker sends, for an aggregator in the leader to combine.
  virtual NullableDatum partial_state(States states, u32 group) { return state(states, group); }
};

// What a node's aggregators share.
struct AggregatorSetting {
  Evaluation &evaluation;
  MemoryBudget &memory;
  // Stands for the Agg node, where PostgreSQL's functions look for the memory of their states.
  Node *caller;
  // The input is partial states, and not values.
  bool combines;
};

inline Expr *argument_of(const Aggref *call, int position = 0) {
  return nth<TargetEntry>(call->args, position)->expr;
}

}  // namespace llbeta
