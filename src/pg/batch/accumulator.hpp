// The batch scan's partial aggregates: takes batches, and gives a row of states for each group.
#pragma once

#include "pg/batch/group_table.hpp"
#include "pg/batch/scan.hpp"
#include "pg/hashing/hasher.hpp"

namespace llbeta {

class Accumulator {
 public:
  // `outputs` holds lists that Output reads; `input_type` is the child's row type.
  Accumulator(const List *outputs, TupleDesc input_type);

  // What it allocates in the current context can be freed afterwards.
  void add(const Batch &batch);
  // True once the groups have outgrown work_mem, and should be handed on.
  bool is_full() const;
  void clear();

  Group *first_group() const { return groups_->first(); }
  // Flat states point into the group, and last until `clear`.
  void write_row(Group &group, Datum *values, bool *nulls) const;

 private:
  struct Column {
    Output output;
    int sketch;  // outputs that ask for the same sketch share it
    bool feeds_sketch;
    Hasher *hasher;
  };

  void feed(Column &column, const Batch &batch, Group *only_group);
  template <typename Hash>
  void feed_with(Column &column, const Batch &batch, Group *only_group, Hash hash);
  void add_in_general(const Column &column, Sketch &sketch, Datum value);

  MemoryContext query_context_;
  MemoryContext groups_context_;
  Column *columns_;
  int column_count_;
  int sketch_count_ = 0;
  int key_input_ = -1;
  int16 key_length_ = 0;
  bool key_by_value_ = true;
  bool counts_rows_ = false;
  GroupTable *groups_ = nullptr;
  Group *group_of_row_[kBatchRows] = {};
};

}  // namespace llbeta
