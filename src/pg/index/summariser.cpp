#include "pg/index/summariser.hpp"

#include "pg/batch/expressions/value_code.hpp"
#include "pg/hashing/keys.hpp"
#include "pg/index/type_signature.hpp"

extern "C" {
#include <postmaster/autovacuum.h>
#include <utils/rel.h>
}

namespace llbeta {
namespace {

MemoryContext new_memory() {
  return AllocSetContextCreate(CurrentMemoryContext, "llbeta index summary", 0,
                               ALLOCSET_DEFAULT_INITSIZE, 64 * 1024);
}

}  // namespace

Hasher *new_counted_hasher(Relation index) {
  return new_value_hasher(TupleDescAttr(RelationGetDescr(index), 0)->atttypid,
                          index->rd_indcollation[0], CurrentMemoryContext);
}

Summariser::Summariser(IndexFile &file)
    : file_(file),
      dimension_count_(dimension_count(RelationGetDescr(file.relation()))),
      dimensions_(static_cast<Dimension *>(palloc(dimension_count_ * sizeof(Dimension)))),
      hasher_(new_counted_hasher(file.relation())),
      shape_(Shape::of(static_cast<int>(file.settings().precision))),
      row_memory_(new_memory()),
      cell_memory_(new_memory()),
      spare_memory_(new_memory()) {
  for (int dimension = 0; dimension < dimension_count_; ++dimension) {
    new (dimensions_ + dimension) Dimension(file.relation(), dimension);
  }
  forget();
}

void Summariser::forget() {
  MemoryContextReset(cell_memory_);
  MemoryContextReset(row_memory_);
  splitting_ = low_bits(~u64{0}, dimension_count_);
  row_count_ = cell_count_ = 0;
  std::fill_n(slots_, kSlots, nullptr);
}

Summariser::Cell *Summariser::new_cell() const {
  return static_cast<Cell *>(
      MemoryContextAllocZero(cell_memory_, sizeof(Cell) + dimension_count_ * sizeof(Extent)));
}

// A new cell has no extents yet. The caller must give it those values before it asks again.
Summariser::Cell &Summariser::cell_for(const Datum *values, const bool *nulls) {
  u64 mixed = 0;
  for (u32 rest = splitting_; rest != 0; rest &= rest - 1) {
    const int dimension = __builtin_ctz(rest);
    mixed = mix_hash(mixed + 1,
                     nulls[dimension] ? ~u64{0} : dimensions_[dimension].hash(values[dimension]));
  }
  const u32 hash = finish_hash(mixed);
  for (u32 slot = hash;; ++slot) {
    Cell *&cell = slots_[slot % kSlots];
    if (cell == nullptr) {
      cell = cells_[cell_count_++] = new_cell();
      cell->hash = hash;
      return *cell;
    }
    bool matches = cell->hash == hash;
    for (u32 rest = splitting_; matches && rest != 0; rest &= rest - 1) {
      const int dimension = __builtin_ctz(rest);
      const Extent &extent = cell->extents()[dimension];
      matches = extent.has_nulls == nulls[dimension] &&
                (extent.has_nulls ||
                 dimensions_[dimension].has_same_bytes(extent.least, values[dimension]));
    }
    if (matches) {
      return *cell;
    }
  }
}

void Summariser::merge(Cell &into, Cell &other) const {
  into.row_count += other.row_count;
  if (other.sketch) {
    in_context(cell_memory_, [&] { into.sketch.merge(*other.sketch); });
  }
  for (int dimension = 0; dimension < dimension_count_; ++dimension) {
    dimensions_[dimension].merge(into.extents()[dimension], other.extents()[dimension],
                                 cell_memory_);
  }
}

// About how many it has among the cells.
int Summariser::values_of(int dimension) const {
  u64 hashes[kMostCells + 1];
  for (int number = 0; number < cell_count_; ++number) {
    const Extent &extent = cells_[number]->extents()[dimension];
    hashes[number] = extent.has_nulls ? ~u64{0} : dimensions_[dimension].hash(extent.least);
  }
  std::sort(hashes, hashes + cell_count_);
  return static_cast<int>(std::unique(hashes, hashes + cell_count_) - hashes);
}

void Summariser::stop_splitting_by(int dimension) {
  splitting_ &= ~(1U << dimension);
  std::swap(cell_memory_, spare_memory_);
  std::fill_n(slots_, kSlots, nullptr);
  // The new list of cells never overtakes the old one, which it overwrites.
  for (int number = 0, count = std::exchange(cell_count_, 0); number < count; ++number) {
    CHECK_FOR_INTERRUPTS();
    Cell &old = *cells_[number];
    Datum values[kMostDimensions];
    bool nulls[kMostDimensions];
    for (int each = 0; each < dimension_count_; ++each) {
      values[each] = old.extents()[each].least;
      nulls[each] = old.extents()[each].has_nulls;
    }
    merge(cell_for(values, nulls), old);
  }
  MemoryContextReset(spare_memory_);
}

// Does so for the dimension with the most values, if it has more than that.
bool Summariser::stop_widest_split(int most_values) {
  int widest = -1;
  for (int dimension = 0; dimension < dimension_count_; ++dimension) {
    if (const int values = splits(dimension) ? values_of(dimension) : 0; values > most_values) {
      widest = dimension;
      most_values = values;
    }
  }
  if (widest >= 0) {
    stop_splitting_by(widest);
  }
  return widest >= 0;
}

// Merging the cells takes as much again, and so does writing them.
bool Summariser::is_over_memory() const {
  const bool has_own_limit = MyBackendType == B_AUTOVAC_WORKER && autovacuum_work_mem != -1;
  return MemoryContextMemAllocated(cell_memory_, false) >
         static_cast<size_t>(has_own_limit ? autovacuum_work_mem : maintenance_work_mem) * 1024 / 3;
}

void Summariser::keep_within_limits() {
  // Values may share a hash, so even a dimension that seems to have one may be splitting cells.
  while (stop_widest_split(cell_count_ > kMostCells ? 0 : is_over_memory() ? 1 : kMostValues)) {
  }
}

void Summariser::add(BlockNumber block, const Datum *values, const bool *nulls) {
  MemoryContext previous = MemoryContextSwitchTo(row_memory_);
  Datum kept[kMostDimensions];
  const bool *absent = nulls + 1;
  u32 too_long = 0;
  for (int dimension = 0; dimension < dimension_count_; ++dimension) {
    kept[dimension] = values[dimension + 1];
    if (!absent[dimension] && unlikely(!dimensions_[dimension].normalise(kept[dimension]))) {
      too_long |= 1U << dimension;
      if (splits(dimension)) {
        stop_splitting_by(dimension);
      }
    }
  }
  Cell &cell = cell_for(kept, absent);
  const bool is_new = cell.row_count++ == 0;
  for (int dimension = 0; dimension < dimension_count_; ++dimension) {
    Extent &extent = cell.extents()[dimension];
    if (absent[dimension]) {
      extent.has_nulls = true;
    } else if ((too_long >> dimension & 1) != 0) {
      extent.kind = Extent::kUnknown;
    } else if (is_new || !splits(dimension)) {
      dimensions_[dimension].add(extent, kept[dimension], cell_memory_);
    }
  }
  if (!nulls[0]) {
    const Word word = likely(shape_.key.declared()) ? hasher_->hash(values[0])
                                                    : word_for(shape_, *hasher_, values[0]);
    if (cell.sketch && cell.sketch->has_registers()) {
      cell.sketch->raise_without_branch(cell_of(word, shape_.precision));
    } else if (unlikely(!cell.sketch || !cell.sketch->try_add_native(word))) {
      in_context(cell_memory_, [&] {
        cell.sketch = cell.sketch ? cell.sketch : Sketch::empty(shape_);
        cell.sketch.add(word);
      });
    }
  }
  last_block_ = block;
  if ((is_new && cell_count_ > kMostValues && cell_count_ % kMostValues == 1) ||
      (++row_count_ % 16 == 0 && is_over_memory())) {
    keep_within_limits();
  }
  MemoryContextSwitchTo(previous);
  if (!row_memory_->isReset) {
    MemoryContextReset(row_memory_);
  }
}

Bytes Summariser::write() {
  Cell *whole = cells_[0];
  const int part_count = cell_count_ > 1 ? cell_count_ : 0;
  const auto stored = [](Cell &cell) {
    return SummaryCell{cell.row_count, cell.sketch ? encode(*cell.sketch) : Bytes{},
                       cell.extents()};
  };
  auto *parts = allocate_zeroed<SummaryCell>(part_count);
  for (int number = 0; number < part_count; ++number) {
    CHECK_FOR_INTERRUPTS();
    whole = number == 0 ? new_cell() : whole;
    merge(*whole, *cells_[number]);
    parts[number] = stored(*cells_[number]);
  }
  return write_summary(RelationGetDescr(file_.relation()), stored(*whole), parts, part_count);
}

void Summariser::publish(RangeNumber range, RangeEntry claimed) {
  in_context(row_memory_, [&] {
    if (counted_type_signature(file_.relation()) != file_.settings().type_signature) {
      return;
    }
    // Many cells of a row or two each would be no quicker to read than the rows.
    while (cell_count_ > 64 && cell_count_ > row_count_ / 2 && stop_widest_split(1)) {
    }
    claimed.used_pages =
        cell_count_ == 0 ? 0 : last_block_ - file_.settings().first_block(range) + 1;
    claimed.exact_dimensions = splitting_;
    file_.publish(range, claimed, cell_count_ == 0 ? Bytes{} : write());
  });
  forget();
}

}  // namespace llbeta
