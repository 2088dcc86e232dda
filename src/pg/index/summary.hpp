// A range's summary: a cell for all its rows, and then one for each combination of the dimensions
// that have few values there. docs/storage-format.md has the bytes.
#pragma once

#include "pg/batch/batch.hpp"
#include "pg/index/index_file.hpp"

extern "C" {
#include <lib/stringinfo.h>
}

namespace llbeta {

constexpr int kMostDimensions = INDEX_MAX_KEYS - 1;

// What is known of one dimension's values in a cell.
struct Extent {
  // The numbers are stored. Each says less than the one before.
  enum Kind : u8 { kNoValue, kOneValue, kBounded, kUnknown };

  // Every row has the same bytes there, or every row has NULL.
  bool is_exact() const { return kind == kNoValue || (kind == kOneValue && !has_nulls); }
  bool has_bounds() const { return kind == kOneValue || kind == kBounded; }

  Kind kind;
  bool has_nulls;
  Datum least;
  Datum greatest;
};

struct SummaryCell {
  int64 row_count;
  // In its stored form, or no bytes where every value is NULL.
  Bytes sketch;
  const Extent *extents;
};

// The index's first column is counted, and the rest are its dimensions.
inline int dimension_count(TupleDesc index_type) { return index_type->natts - 1; }
inline auto *dimension_of(TupleDesc index_type, int dimension) {
  return TupleDescAttr(index_type, dimension + 1);
}

Bytes write_summary(TupleDesc index_type, const SummaryCell &whole, const SummaryCell *parts,
                    int part_count);

// Reads only as far as it is asked. Each step returns false if VACUUM has overwritten the summary.
// What it gives lasts until the next `open`.
class SummaryReader {
 public:
  explicit SummaryReader(const IndexFile &file);

  bool open(RangeNumber range, const RangeEntry &entry);
  const SummaryCell &whole() const { return whole_; }

  // There are none where the whole is the only cell.
  int part_count() const { return static_cast<int>(header_.part_count); }
  // After this the parts are known, but for their sketches' bytes.
  bool read_parts();
  bool read_sketches() { return read_to(header_.size); }
  const SummaryCell &part(int number) const { return parts_[number]; }

  struct Header {
    u32 part_count;
    // Where the whole's sketch ends and the parts begin, and where their sketches begin.
    u32 parts_start;
    u32 sketches_start;
    u32 size;
  };

 private:
  bool read_to(size_t size);
  SummaryCell read_cell(size_t &position, Extent *extents) const;

  const IndexFile &file_;
  TupleDesc index_type_;
  MemoryContext memory_;
  RangeNumber range_ = 0;
  RangeEntry entry_{};
  BlockNumber next_page_ = 0;

  // Reused, since touching new memory is dear.
  u8 *bytes_ = nullptr;
  size_t capacity_ = 0;
  size_t size_ = 0;
  Header header_{};
  SummaryCell whole_{};
  Extent whole_extents_[kMostDimensions];
  SummaryCell *parts_ = nullptr;
};

}  // namespace llbeta
