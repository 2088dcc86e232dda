#include "pg/batch/accumulator.hpp"

#include "pg/aggregates/key_types.hpp"
#include "pg/aggregates/state.hpp"
#include "pg/hashing/keys.hpp"

namespace llbeta {

Accumulator::Accumulator(const List *outputs, TupleDesc input_type)
    : query_context_(CurrentMemoryContext),
      // Small blocks, so that what is allocated follows what is used.
      groups_context_(AllocSetContextCreate(query_context_, "llbeta batch groups", 0,
                                            ALLOCSET_DEFAULT_INITSIZE, 32 * 1024)),
      columns_(allocate_zeroed<Column>(list_length(outputs))),
      column_count_(list_length(outputs)) {
  for (int index = 0; index < column_count_; ++index) {
    const Output output = Output::from_list(static_cast<List *>(list_nth(outputs, index)));
    Column &column = columns_[index];
    column.output = output;
    if (output.kind == Output::kGroup) {
      key_input_ = output.input;
      key_length_ = TupleDescAttr(input_type, key_input_)->attlen;
      key_by_value_ = TupleDescAttr(input_type, key_input_)->attbyval;
    } else if (output.kind == Output::kRowCount) {
      counts_rows_ = true;
    } else {
      const Column *first = std::find_if(columns_, &column, [&](const Column &each) {
        return output.same_sketch_as(each.output);
      });
      column.feeds_sketch = first == &column;
      column.sketch = column.feeds_sketch ? sketch_count_++ : first->sketch;
    }
  }
  clear();
}

void Accumulator::clear() {
  MemoryContextReset(groups_context_);
  groups_ = GroupTable::create(groups_context_, sketch_count_, key_length_, key_by_value_);
}

bool Accumulator::is_full() const {
  return key_input_ >= 0 &&
         MemoryContextMemAllocated(groups_context_, false) > static_cast<size_t>(work_mem) * 1024;
}

[[gnu::noinline]] void Accumulator::add_in_general(const Column &column, Sketch &sketch,
                                                   Datum value) {
  Shape shape = sketch ? sketch->shape : Shape::of(column.output.precision, column.output.scheme);
  const Word word = word_for(shape, *column.hasher, value);
  in_context(groups_context_, [&] {
    sketch = sketch ? sketch : Sketch::empty(shape);
    sketch.add(word);
  });
}

template <typename Hash>
[[gnu::flatten]] void Accumulator::feed_with(Column &column, const Batch &batch, Group *only_group,
                                             Hash hash) {
  const BatchColumn &input = batch.columns[column.output.input];
  // Copies, since a store to a register could change anything else as far as the compiler knows.
  const Batch page = batch;
  const int precision = column.output.precision;
  const int position = column.sketch;
  const Sketch only = only_group != nullptr ? only_group->sketches()[position] : Sketch();
  if (only && only->has_registers() && !input.has_nulls) {
    for (int row = 0; row < page.rows; ++row) {
      page.prefetch_beside(row);
      only->raise(cell_of(hash(input.values[row]), precision));
    }
    return;
  }
  for (int row = 0; groups_->outgrows_cache() && row < page.rows; ++row) {
    const SketchData *cold = group_of_row_[row]->sketches()[position].get();
    __builtin_prefetch(cold);
    if (cold != nullptr) {
      cold->prefetch();
    }
  }
  for (int row = 0; row < page.rows; ++row) {
    page.prefetch_beside(row);
    if (input.nulls[row]) {
      continue;
    }
    Sketch &sketch =
        (only_group != nullptr ? only_group : group_of_row_[row])->sketches()[position];
    if (unlikely(!sketch || !sketch->try_add_native(hash(input.values[row])))) {
      add_in_general(column, sketch, input.values[row]);
    }
  }
}

void Accumulator::feed(Column &column, const Batch &batch, Group *only_group) {
  const BatchColumn &input = batch.columns[column.output.input];
  if (column.hasher == nullptr) {
    // As in the ordinary plan, a type that cannot be counted fails only once it has a value.
    if (std::find(input.nulls, input.nulls + batch.rows, false) == input.nulls + batch.rows) {
      return;
    }
    column.hasher = new_value_hasher(column.output.type, column.output.collation, query_context_);
  }
  Hasher &hasher = *column.hasher;
  if (column.output.scheme == Scheme::hll) {
#define LLBETA_FEED_INLINE(suffix, type, kind, hash)                               \
  if (hasher.function == stateless<hash>) {                                        \
    feed_with(column, batch, only_group, [](Datum value) { return hash(value); }); \
    return;                                                                        \
  }
    LLBETA_FOR_EACH_KEY_TYPE(LLBETA_FEED_INLINE)
    // A table's column has one row type, so even a record's key type cannot change.
    feed_with(column, batch, only_group, [&](Datum value) { return hasher.hash(value); });
    return;
  }
  for (int row = 0; row < batch.rows; ++row) {
    Group *group = only_group != nullptr ? only_group : group_of_row_[row];
    if (!input.nulls[row]) {
      add_in_general(column, group->sketches()[column.sketch], input.values[row]);
    }
  }
}

void Accumulator::add(const Batch &batch) {
  if (batch.rows == 0) {
    return;
  }
  Group *only_group = key_input_ < 0 ? groups_->null_group() : nullptr;
  if (only_group != nullptr) {
    only_group->row_count += batch.rows;
  } else {
    groups_->assign(batch.columns[key_input_], batch.rows, group_of_row_);
    for (int row = 0; counts_rows_ && row < batch.rows; ++row) {
      ++group_of_row_[row]->row_count;
    }
  }
  for (int index = 0; index < column_count_; ++index) {
    if (columns_[index].feeds_sketch) {
      feed(columns_[index], batch, only_group);
    }
  }
}

void Accumulator::write_row(Group &group, Datum *values, bool *nulls) const {
  for (int index = 0; index < column_count_; ++index) {
    const Output::Kind kind = columns_[index].output.kind;
    if (kind == Output::kGroup || kind == Output::kRowCount) {
      nulls[index] = kind == Output::kGroup && group.key_is_null;
      values[index] = kind == Output::kGroup ? group.key : Int64GetDatum(group.row_count);
      continue;
    }
    const Sketch sketch = group.sketches()[columns_[index].sketch];
    nulls[index] = !sketch;
    if (sketch) {
      values[index] =
          kind == Output::kFlatSketch ? state_datum(sketch.get()) : varlena_from(encode(*sketch));
    }
  }
}

}  // namespace llbeta
