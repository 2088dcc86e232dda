// The rows whose groups found no room in the table. They wait in a temporary file, partitioned by
// the hash of their keys, and each partition later gets a pass of its own. A group's rows keep
// their order, so a sum of floats rounds as in the ordinary plan.
#pragma once

#include "pg/batch/groups/keys.hpp"
#include "pg/batch/groups/row_buffer.hpp"

extern "C" {
#include <lib/stringinfo.h>
#include <utils/logtape.h>
}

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
    LogicalTape *tape;
    u64 depth;
  };
  // Comes before each row. For a summary, it and its sketch follow, and then only the keys.
  struct RowHeader {
    u32 size;
    u32 is_summary;
  };

  void write_row(const Batch &batch, Row row, const Keys &keys);
  bool read_header();
  void read_row();

  MemoryContext memory_;
  int input_count_;
  RowBuffer buffer_;
  Summary summaries_[kBatchRows];
  StringInfoData bytes_;

  LogicalTapeSet *tapes_;
  int partition_bits_;
  LogicalTape **writing_;
  List *waiting_ = NIL;
  Partition reading_{};
  RowHeader next_{};
  bool has_next_ = false;
};

}  // namespace llbeta
