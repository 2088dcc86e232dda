// Rows as columns: what each stage of the batch path hands to the next.
#pragma once

#include "pg/nodes.hpp"

extern "C" {
#include <access/htup_details.h>
}

namespace llbeta {

constexpr int kBatchRows = MaxHeapTuplesPerPage;
// A batch that holds copies of its values ends once they take this much.
constexpr size_t kBatchBytes = size_t{64} * 1024;

using Row = u16;

inline constexpr std::array<Row, kBatchRows> kEveryRow = [] {
  std::array<Row, kBatchRows> rows{};
  for (int row = 0; row < kBatchRows; ++row) {
    rows[row] = static_cast<Row>(row);
  }
  return rows;
}();

// Some of a batch's rows, in ascending order.
struct Selection {
  const Row *rows;
  int count;

  static Selection first(int count) { return {kEveryRow.data(), count}; }
  const Row *begin() const { return rows; }
  const Row *end() const { return rows + count; }
  Selection slice(int start, int most) const {
    return {rows + start, std::min(most, count - start)};
  }

  // The rows that pass, without a branch. `into` may be this selection's own array.
  template <typename Test>
  [[gnu::always_inline]] Selection where(Row *into, Test test) const {
    int kept = 0;
    for (const Row row : *this) {
      into[kept] = row;
      kept += test(row) ? 1 : 0;
    }
    return {into, kept};
  }
};

// Only the selected rows hold anything.
struct Column {
  Datum values[kBatchRows];
  bool nulls[kBatchRows] = {};
  bool may_have_nulls = false;

  void set(Row row, Datum value, bool is_null) {
    values[row] = value;
    nulls[row] = is_null;
    may_have_nulls |= is_null;
  }
  void clear_nulls() {
    if (may_have_nulls) {
      memset(nulls, 0, sizeof nulls);
      may_have_nulls = false;
    }
  }
  Selection not_null(Selection rows, Row *into) const {
    return may_have_nulls ? rows.where(into, [this](Row row) { return !nulls[row]; }) : rows;
  }
};

// A row that stands for many, from a sketch index.
struct Summary {
  static constexpr int kMostFilters = 64;

  int64 row_count;
  // A bit for each state whose FILTER all the rows pass. None of them passes any other.
  u64 passed_filters;
  Bytes sketch;  // in its stored form, or no bytes where every value is NULL
};

// Reading a page waits on memory and the stages do not, so their loops fetch the next one's lines.
class Lookahead {
 public:
  Lookahead() = default;
  explicit Lookahead(const char *page) : page_(page) {}

  // Two loops over a page of 64 rows or more cover it, one with each half.
  template <int kHalf>
  [[gnu::always_inline]] void fetch_beside(Row row) const {
    __builtin_prefetch(page_ + kHalf * (BLCKSZ / 2) + row * 64 % (BLCKSZ / 2));
  }

 private:
  const char *page_ = reinterpret_cast<const char *>(kEveryRow.data());
};

// Its values last until the next batch is asked for.
struct Batch {
  const Column *const *columns = nullptr;
  Selection rows{};
  Lookahead lookahead;
  // The grouping node's keys, if they have been evaluated.
  const Column *const *keys = nullptr;
  // If not null, there is one for each row, and there are keys in place of columns.
  const Summary *summaries = nullptr;
};

// A Datum's bits above its type's width are not defined.
class IntegerReader {
 public:
  explicit IntegerReader(int bytes) : shift_(64 - 8 * bytes) {}
  int64 operator()(Datum value) const { return static_cast<int64>(value << shift_) >> shift_; }

 private:
  int shift_;
};

// Room for what a batch's worth of work leaves behind, kept from one reset to the next.
inline MemoryContext new_batch_memory() {
  return AllocSetContextCreate(CurrentMemoryContext, "llbeta batch values", ALLOCSET_DEFAULT_SIZES);
}

}  // namespace llbeta
