// The rows whose groups found no room in the table. They wait in a temporary file, partitioned by
// the hash of their keys, and each partition later gets a pass of its own. A group's rows keep
// their order, so a sum of floats rounds as in the ordinary plan.
#pragma once

#include "pg/batch/groups/keys.hpp"
#include "pg/batch/groups/row_buffer.hpp"
#include "pg/batch/groups/row_tape.hpp"

namespace llbeta {

class Overflow {
 public:
  // All that it allocates, then or later, is in the current memory context.
  Overflow(const GroupingPlan &plan, TupleDesc input_type, int partition_bits);

  void write(const Batch &batch, Selection rows, const Keys &keys);

  // Ends a pass. Returns false if no partition is left; otherwise `read` goes on to one.
  bool begin_next_pass();
  // Gives the partition's next rows, with the columns of their keys, or false at its end.
  bool read(Batch &batch);

  size_t disk_bytes() const { return LogicalTapeSetBlocks(tapes_) * BLCKSZ; }
  void close() { LogicalTapeSetClose(tapes_); }

 private:
  struct Partition {
    RowTape *tape;
    u64 depth;
  };

  RowTape &tape_for(u32 hash);
  const char *read_row(const char *start);

  MemoryContext memory_;
  int input_count_;
  RowBuffer buffer_;
  Summary summaries_[kBatchRows];
  // At each field's position, the column that is being written; null for one that a summary lacks.
  const Column **sources_;

  LogicalTapeSet *tapes_;
  int partition_bits_;
  RowTape **writing_;
  List *waiting_ = NIL;
  Partition reading_{};
};

}  // namespace llbeta
