#include "pg/index/cell_judge.hpp"

#include "pg/batch/expressions/zone_offsets.hpp"
#include "pg/index/dimension.hpp"

extern "C" {
#include <access/nbtree.h>
#include <utils/array.h>
#include <utils/lsyscache.h>
#include <utils/rel.h>
#include <utils/timestamp.h>
}

namespace llbeta {
namespace {

constexpr Extent kUnknownExtent{Extent::kUnknown, true, 0, 0};

TupleDesc dimensions_type(TupleDesc index_type) {
  TupleDesc type = CreateTemplateTupleDesc(dimension_count(index_type));
  for (int position = 1; position <= type->natts; ++position) {
    TupleDescCopyEntry(type, position, index_type, position + 1);
  }
  return type;
}

}  // namespace

CellView::CellView(PlanState *node, Relation index)
    : index_(index),
      evaluation_(node, dimensions_type(RelationGetDescr(index))),
      count_(dimension_count(RelationGetDescr(index))),
      columns_(allocate_zeroed<Column *>(count_)) {
  std::generate_n(columns_, count_, make<Column>);
  batch_.columns = columns_;
}

void CellView::show(const SummaryCell &cell) {
  extents_ = cell.extents;
  exact_ = 0;
  for (int dimension = 0; dimension < count_; ++dimension) {
    const Extent &extent = extents_[dimension];
    columns_[dimension]->set(kLeast, extent.least, !extent.has_bounds());
    columns_[dimension]->set(kGreatest, extent.greatest, !extent.has_bounds());
    exact_ |= extent.is_exact() ? 1U << dimension : 0;
  }
}

u32 dimensions_in(const void *expression) {
  const List *columns = columns_read_by(expression);
  u32 dimensions = 0;
  for (int index = 0; index < list_length(columns); ++index) {
    dimensions |= 1U << list_nth_int(columns, index);
  }
  return dimensions;
}

const Var *ordered_dimension(Expr *expression) {
  while (const TimeFunction time = TimeFunction::of(expression)) {
    expression = time.time();
  }
  return LLBETA_AS(Var, without_relabelling(expression));
}

CellValue::CellValue(CellView &cell, Expr *expression)
    : cell_(cell),
      dimensions_(dimensions_in(expression)),
      expression_(compile_expression(cell.evaluation(), expression)),
      dimension_(LLBETA_AS(Var, without_relabelling(expression))) {
  if (dimension_ == nullptr && ordered_dimension(expression) != nullptr) {
    time_ = TimeFunction::of(expression);
    input_ = make<CellValue>(cell, time_.time());
    if (time_.zone == TimeFunction::kNamedZone) {
      zone_name_ =
          make<ScanConstant>(cell.evaluation(), nth<Expr>(time_.call->args, time_.zone_position));
    }
  }
}

// These functions never give an earlier result for a later time, but across a clock change.
bool CellValue::keeps_order(const Extent &input) {
  const Timestamp least = DatumGetTimestamp(input.least);
  const Timestamp greatest = DatumGetTimestamp(input.greatest);
  if (!is_ordinary_time(least) || !is_ordinary_time(greatest)) {
    return false;
  }
  if (zone_name_ == nullptr) {
    zone_ = session_timezone;
  } else if (zone_name_->refresh()) {
    zone_ = zone_name_->is_null() ? nullptr : listable_zone(zone_name_->value());
  }
  return time_.zone == TimeFunction::kNoZone ||
         (zone_ != nullptr && next_clock_change(zone_, least) > greatest);
}

Extent CellValue::extent() {
  check_stack_depth();
  if (dimension_ != nullptr) {
    return cell_.extent(dimension_->varattno - 1);
  }
  const bool is_exact = cell_.has_exact(dimensions_);
  const Extent input = is_exact ? Extent{} : input_ != nullptr ? input_->extent() : kUnknownExtent;
  if (input.kind == Extent::kUnknown || (input.kind == Extent::kBounded && !keeps_order(input))) {
    return kUnknownExtent;
  }
  const Column &results = expression_->evaluate(cell_.batch(), Selection::first(is_exact ? 1 : 2));
  if (results.nulls[CellView::kLeast]) {
    return {Extent::kNoValue, true, 0, 0};
  }
  const Datum least = results.values[CellView::kLeast];
  const Datum greatest = is_exact ? least : results.values[CellView::kGreatest];
  return {least == greatest ? Extent::kOneValue : Extent::kBounded, input.has_nulls, least,
          greatest};
}

CellCondition::CellCondition(CellView &cell, Expr *condition)
    : cell_(cell),
      condition_(condition),
      dimensions_(dimensions_in(condition)),
      cannot_fail_(is_simple_condition(condition)),
      predicate_(compile_predicate(cell.evaluation(), condition)) {
  check_stack_depth();
  const auto *junction = LLBETA_AS(BoolExpr, condition);
  if (junction != nullptr && junction->boolop != NOT_EXPR && cannot_fail_) {
    for (Expr *part : items<Expr>(junction->args)) {
      parts_ = lappend(parts_, make<CellCondition>(cell, part));
    }
  } else if (const Comparison comparison = Comparison::of(condition)) {
    prepare_comparison(comparison);
  }
}

void CellCondition::prepare_comparison(const Comparison &comparison) {
  const Var *dimension = ordered_dimension(comparison.value);
  if (dimension == nullptr ||
      (OidIsValid(comparison.collation) &&
       comparison.collation != cell_.index()->rd_indcollation[dimension->varattno])) {
    return;
  }
  // A time function's result is in the same family as its argument.
  const Oid family = order_of(dimension->vartype);
  comparison_ = comparison;
  if (!OidIsValid(family) || !comparison_.place_in(family)) {
    return;
  }
  const Oid function =
      get_opfamily_proc(family, comparison.value_type, comparison.constant_type, BTORDER_PROC);
  if (OidIsValid(function)) {
    fmgr_info(function, &compare_);
    value_ = make<CellValue>(cell_, comparison.value);
    constant_ = make<ScanConstant>(cell_.evaluation(), comparison.constant);
  }
}

Verdict CellCondition::verdict() {
  check_stack_depth();
  if (cell_.has_exact(dimensions_)) {
    Row passing = 0;
    return predicate_->narrow(cell_.batch(), Selection::first(1), &passing).count > 0
               ? Verdict::all
               : Verdict::none;
  }
  return parts_ != NIL ? of_parts() : value_ != nullptr ? of_comparison() : of_null_test();
}

Verdict CellCondition::of_parts() {
  const bool is_and = LLBETA_AS(BoolExpr, condition_)->boolop == AND_EXPR;
  Verdict result = is_and ? Verdict::all : Verdict::none;
  for (CellCondition *part : items<CellCondition>(parts_)) {
    result = is_and ? std::min(result, part->verdict()) : std::max(result, part->verdict());
  }
  return result;
}

Verdict CellCondition::of_null_test() const {
  const auto *test = LLBETA_AS(NullTest, condition_);
  const auto *dimension =
      test != nullptr && !test->argisrow ? LLBETA_AS(Var, without_relabelling(test->arg)) : nullptr;
  if (dimension == nullptr || cell_.extent(dimension->varattno - 1).has_nulls) {
    return Verdict::some;
  }
  return test->nulltesttype == IS_NULL ? Verdict::none : Verdict::all;
}

// As if the comparison were not negated, and for the rows that are not NULL.
Verdict CellCondition::of_bounds(const Extent &extent, Datum constant) {
  const auto passes = [&](int order) {
    const StrategyNumber strategy = comparison_.strategy;
    return order < 0   ? strategy < BTEqualStrategyNumber
           : order > 0 ? strategy > BTEqualStrategyNumber
                       : strategy != BTLessStrategyNumber && strategy != BTGreaterStrategyNumber;
  };
  const auto order_of_bound = [&](Datum bound) {
    return std::clamp(cell_.evaluation().with_row_memory([&] {
      return DatumGetInt32(FunctionCall2Coll(&compare_, comparison_.collation, bound, constant));
    }),
                      -1, 1);
  };
  bool some_pass = false;
  bool some_fail = false;
  for (int order = order_of_bound(extent.least), last = order_of_bound(extent.greatest);
       order <= last; ++order) {
    (passes(order) ? some_pass : some_fail) = true;
  }
  return some_pass == some_fail ? Verdict::some : some_pass ? Verdict::all : Verdict::none;
}

void CellCondition::read_constant() {
  members_ = make<Datum>(constant_->value());
  member_count_ = 1;
  can_use_bounds_ = !constant_->is_null() && comparison_.is_ordered_alike(constant_->value());
  if (!comparison_.is_list || !can_use_bounds_) {
    return;
  }
  ArrayType *array = DatumGetArrayTypeP(constant_->value());
  can_use_bounds_ = !array_contains_nulls(array) && ARR_NDIM(array) > 0;
  int16 length = 0;
  bool by_value = false;
  char alignment = 0;
  bool *nulls = nullptr;
  get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
  deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &members_, &nulls,
                    &member_count_);
}

Verdict CellCondition::of_comparison() {
  if (constant_->refresh()) {
    in_context(cell_.evaluation().scan_memory(), [&] { read_constant(); });
  }
  const Extent extent = value_->extent();
  if (!can_use_bounds_ || !extent.has_bounds()) {
    return Verdict::some;
  }
  Verdict result = Verdict::none;
  for (int member = 0; member < member_count_ && result == Verdict::none; ++member) {
    CHECK_FOR_INTERRUPTS();
    result = of_bounds(extent, members_[member]);
  }
  if (comparison_.is_negated && result != Verdict::some) {
    result = result == Verdict::all ? Verdict::none : Verdict::all;
  }
  return result == Verdict::all && extent.has_nulls ? Verdict::some : result;
}

}  // namespace llbeta
