// Turns a range's summary into rows for the grouping node, if every cell is wholly inside the
// query's conditions and one group, or wholly outside.
#pragma once

#include "pg/index/cell_judge.hpp"
#include "pg/index/index_plan.hpp"

namespace llbeta {

class RangeReader {
 public:
  RangeReader(PlanState *node, const IndexFile &file, const IndexPlan &plan);
  void begin_scan();

  // False if the range's pages must be read instead.
  bool read(RangeNumber range, const RangeEntry &entry);
  bool has_rows() const { return delivered_ < list_length(accepted_); }
  // Some of the cells that passed, and how many rows they stand for.
  Batch next_batch(int64 &row_count);

 private:
  struct Accepted {
    Summary summary;
    NullableDatum *keys;
  };
  struct Key {
    CellValue *value;
    int16 length;
    bool by_value;
  };

  Verdict judge_conditions();
  bool take(const SummaryCell &cell);
  bool take_cells();

  IndexPlan plan_;
  SummaryReader summary_;
  CellView cell_;
  List *conditions_ = NIL;
  List *keys_ = NIL;
  List *filters_ = NIL;

  MemoryContext range_memory_;
  List *accepted_ = NIL;
  int delivered_ = 0;
  Column **key_columns_;
  Summary summaries_[kBatchRows];
};

}  // namespace llbeta
