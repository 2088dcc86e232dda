#include "pg/index/range_reader.hpp"

extern "C" {
#include <utils/datum.h>
#include <utils/lsyscache.h>
}

namespace llbeta {

RangeReader::RangeReader(PlanState *node, const IndexFile &file, const IndexPlan &plan)
    : plan_(plan),
      summary_(file),
      cell_(node, file.relation()),
      range_memory_(new_batch_memory()),
      key_columns_(allocate_zeroed<Column *>(list_length(plan.keys))) {
  for (Expr *condition : items<Expr>(plan.conditions)) {
    conditions_ = lappend(conditions_, make<CellCondition>(cell_, condition));
  }
  for (Expr *filter : items<Expr>(plan.filters)) {
    filters_ = lappend(filters_, make<CellCondition>(cell_, filter));
  }
  for (Expr *source : items<Expr>(plan.keys)) {
    Key *key = make<Key>(Key{make<CellValue>(cell_, source), 0, false});
    get_typlenbyval(exprType(as_node(source)), &key->length, &key->by_value);
    keys_ = lappend(keys_, key);
  }
  std::generate_n(key_columns_, list_length(keys_), make<Column>);
}

void RangeReader::begin_scan() {
  cell_.evaluation().begin_scan();
  accepted_ = NIL;
}

// In the scan's order. Once some rows may have been excluded, by a policy for example, no condition
// that could fail or leak sees the cell's values.
Verdict RangeReader::judge_conditions() {
  Verdict result = Verdict::all;
  for (CellCondition *condition : items<CellCondition>(conditions_)) {
    if (result == Verdict::all || (result == Verdict::some && condition->cannot_fail())) {
      result = std::min(result, condition->verdict());
    }
  }
  return result;
}

// Accepts or leaves out the cell, or returns false if it can do neither.
bool RangeReader::take(const SummaryCell &cell) {
  CHECK_FOR_INTERRUPTS();
  cell_.show(cell);
  if (const Verdict verdict = judge_conditions(); verdict != Verdict::all) {
    return verdict == Verdict::none;
  }
  auto *accepted =
      make<Accepted>(Accepted{{cell.row_count, 0, plan_.precision > 0 ? cell.sketch : Bytes{}},
                              allocate_zeroed<NullableDatum>(list_length(keys_))});
  NullableDatum *next = accepted->keys;
  for (const Key *key : items<Key>(keys_)) {
    const Extent extent = key->value->extent();
    if (!extent.is_exact()) {
      return false;
    }
    *next++ = {extent.has_nulls ? 0 : datumCopy(extent.least, key->by_value, key->length),
               extent.has_nulls};
  }
  for (int index = 0; index < list_length(filters_); ++index) {
    const Verdict verdict = nth<CellCondition>(filters_, index)->verdict();
    if (verdict == Verdict::some) {
      return false;
    }
    accepted->summary.passed_filters |=
        verdict == Verdict::all ? u64{1} << list_nth_int(plan_.filtered_states, index) : 0;
  }
  accepted_ = lappend(accepted_, accepted);
  return true;
}

bool RangeReader::take_cells() {
  if (take(summary_.whole())) {
    return true;
  }
  bool has_all = summary_.part_count() > 0 && summary_.read_parts();
  for (int part = 0; has_all && part < summary_.part_count(); ++part) {
    has_all = take(summary_.part(part));
  }
  return has_all && (accepted_ == NIL || plan_.precision == 0 || summary_.read_sketches());
}

bool RangeReader::read(RangeNumber range, const RangeEntry &entry) {
  MemoryContextReset(range_memory_);
  accepted_ = NIL;
  delivered_ = 0;
  bool is_answered = entry.used_pages == 0;
  if (!is_answered && summary_.open(range, entry)) {
    in_context(range_memory_, [&] { is_answered = take_cells(); });
  }
  accepted_ = is_answered ? accepted_ : NIL;
  return is_answered;
}

Batch RangeReader::next_batch(int64 &row_count) {
  const int count = std::min(list_length(accepted_) - delivered_, kBatchRows);
  row_count = 0;
  for (const Row row : Selection::first(count)) {
    const auto *accepted = nth<Accepted>(accepted_, delivered_++);
    summaries_[row] = accepted->summary;
    row_count += accepted->summary.row_count;
    for (int key = 0; key < list_length(keys_); ++key) {
      key_columns_[key]->set(row, accepted->keys[key].value, accepted->keys[key].isnull);
    }
  }
  Batch batch;
  batch.rows = Selection::first(count);
  batch.summaries = summaries_;
  batch.keys = key_columns_;
  return batch;
}

}  // namespace llbeta
