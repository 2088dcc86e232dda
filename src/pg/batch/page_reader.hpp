// Reads a sequential scan's rows a page at a time. The heap still finds each page and decides which
// of its rows are visible, so snapshots, SERIALIZABLE and parallel scans behave as they always do.
#pragma once

#include "pg/batch/batch.hpp"

extern "C" {
#include <nodes/execnodes.h>
}

namespace llbeta {

class PageReader {
 public:
  // Null unless the node scans a heap for plain columns.
  static PageReader *for_node(PlanState *node);

  // Fills the batch with the rows of the next page that pass the filter. False at the end.
  bool read(Batch &batch);

 private:
  struct Attribute {
    int16 length;
    bool by_value;
    uint8 alignment_mask;
    int offset;  // in a row with no NULLs; -1 once a variable width has come before
  };

  explicit PageReader(SeqScanState *scan);

  const char *guess_next_page();
  int collect_visible_rows();
  bool passes_filter(ItemId item, OffsetNumber position, Page page, BlockNumber block);
  template <int kLength>
  void extract(int index, int rows, BatchColumn &column) const;
  Datum walk_to(int index, HeapTupleHeader row, bool &is_null) const;

  SeqScanState *scan_;
  Attribute *attributes_;
  int last_with_offset_ = 0;
  Buffer last_buffer_ = InvalidBuffer;
  HeapTupleData filtered_{};
  HeapTupleHeader rows_[kBatchRows] = {};
};

}  // namespace llbeta
