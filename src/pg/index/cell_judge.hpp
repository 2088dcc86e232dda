// Decides from a cell's extents whether its rows pass a condition, and whether they share a key.
// Expressions here read dimension n as a Var of attribute number n + 1.
#pragma once

#include "pg/batch/expressions/comparison.hpp"
#include "pg/batch/expressions/time_buckets.hpp"
#include "pg/index/summary.hpp"

namespace llbeta {

// A cell as a batch of two rows: each dimension's least value, and its greatest.
class CellView {
 public:
  static constexpr Row kLeast = 0;
  static constexpr Row kGreatest = 1;

  CellView(PlanState *node, Relation index);
  void show(const SummaryCell &cell);

  Evaluation &evaluation() { return evaluation_; }
  Relation index() const { return index_; }
  const Batch &batch() const { return batch_; }
  const Extent &extent(int dimension) const { return extents_[dimension]; }
  bool has_exact(u32 dimensions) const { return (dimensions & ~exact_) == 0; }

 private:
  Relation index_;
  Evaluation evaluation_;
  int count_;
  Column **columns_;
  Batch batch_;
  const Extent *extents_ = nullptr;
  u32 exact_ = 0;
};

// A bit for each dimension that the expression reads.
u32 dimensions_in(const void *expression);
// The dimension under any time buckets and conversions, whose bounds carry over to them; or null.
const Var *ordered_dimension(Expr *expression);

class CellValue {
 public:
  CellValue(CellView &cell, Expr *expression);

  // What the expression gives for the rows of the cell on show. A value that is passed by reference
  // lasts until the next evaluation.
  Extent extent();

 private:
  bool keeps_order(const Extent &input);

  CellView &cell_;
  u32 dimensions_;
  Expression *expression_;
  // It may be a dimension itself, or a time function of another value.
  const Var *dimension_;
  TimeFunction time_{};
  CellValue *input_ = nullptr;
  ScanConstant *zone_name_ = nullptr;
  const pg_tz *zone_ = nullptr;
};

// Which of a cell's rows pass. "Some" says only that the cell cannot tell.
enum class Verdict : u8 { none, some, all };

class CellCondition {
 public:
  CellCondition(CellView &cell, Expr *condition);

  Verdict verdict();
  // It may be tried on rows that an earlier condition would have kept from it.
  bool cannot_fail() const { return cannot_fail_; }

 private:
  void prepare_comparison(const Comparison &comparison);
  void read_constant();
  Verdict of_parts();
  Verdict of_null_test() const;
  Verdict of_comparison();
  Verdict of_bounds(const Extent &extent, Datum constant);

  CellView &cell_;
  Expr *condition_;
  u32 dimensions_;
  bool cannot_fail_;
  Predicate *predicate_;
  List *parts_ = NIL;

  // Where it compares a value whose bounds are in the comparison's order.
  Comparison comparison_{};
  CellValue *value_ = nullptr;
  ScanConstant *constant_ = nullptr;
  FmgrInfo compare_{};
  Datum *members_ = nullptr;
  int member_count_ = 0;
  bool can_use_bounds_ = false;
};

}  // namespace llbeta
