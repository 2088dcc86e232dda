// keys and arguments -> groups -> states, in as many passes as memory calls for.
#pragma once

#include "pg/batch/groups/group_table.hpp"
#include "pg/batch/groups/overflow.hpp"
#include "pg/batch/states/aggregates.hpp"

namespace llbeta {

class Grouping {
 public:
  Grouping(const GroupingPlan &plan, PlanState *node, TupleDesc input_type);

  void add(const Batch &batch);
  // Once all is added, writes a group's keys and values, in the current memory context. Each group
  // comes once. Returns false after the last.
  bool next_group(Datum *values, bool *nulls);

  // Goes back to the first group, if they are all still here.
  bool rewind();
  // Forgets everything, and closes any temporary files.
  void clear();

  size_t peak_memory() { return memory_.peak(); }
  size_t peak_disk();
  // Since it was last cleared. There is more than one if rows were put aside.
  int64 passes() const { return passes_; }

 private:
  void add_with_keys(const Batch &batch, Selection rows);
  void clear_table();
  bool load_next_partition();

  GroupingPlan plan_;
  TupleDesc input_type_;
  Evaluation evaluation_;
  MemoryBudget memory_;
  Keys keys_;
  Aggregates aggregates_;
  GroupTable table_;
  MemoryContext overflow_memory_;
  Overflow *overflow_ = nullptr;
  GroupRun run_{};
  size_t peak_disk_ = 0;
  int64 passes_ = 1;
};

}  // namespace llbeta
