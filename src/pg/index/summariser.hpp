// Makes the summary of one range at a time, in one pass over its rows.
//
// At first every dimension splits the rows into cells. One that proves to have too many values
// stops doing so, and the cells that it told apart are merged.
#pragma once

#include "core/sketch/sketch.hpp"
#include "pg/hashing/hasher.hpp"
#include "pg/index/dimension.hpp"

namespace llbeta {

class Summariser {
 public:
  explicit Summariser(IndexFile &file);

  // The values of the index's columns, for a row in that block.
  void add(BlockNumber block, const Datum *values, const bool *nulls);
  // Writes the summary of what was added under the claim, and forgets it. It writes nothing if the
  // counted type has been altered meanwhile.
  void publish(RangeNumber range, RangeEntry claimed);
  void forget();

 private:
  struct Cell {
    u32 hash;
    int64 row_count;
    Sketch sketch;

    Extent *extents() { return reinterpret_cast<Extent *>(this + 1); }
  };

  static constexpr int kMostValues = 256;
  static constexpr int kMostCells = 1024;
  static constexpr u32 kSlots = 4096;

  bool splits(int dimension) const { return (splitting_ >> dimension & 1) != 0; }
  Cell *new_cell() const;
  Cell &cell_for(const Datum *values, const bool *nulls);
  void merge(Cell &into, Cell &other) const;
  int values_of(int dimension) const;
  void stop_splitting_by(int dimension);
  bool stop_widest_split(int most_values);
  bool is_over_memory() const;
  void keep_within_limits();
  Bytes write();

  IndexFile &file_;
  int dimension_count_;
  Dimension *dimensions_;
  Hasher *hasher_;
  Shape shape_;
  MemoryContext row_memory_;
  MemoryContext cell_memory_;
  MemoryContext spare_memory_;

  u32 splitting_ = 0;
  int64 row_count_ = 0;
  BlockNumber last_block_ = 0;
  int cell_count_ = 0;
  Cell *cells_[kMostCells + 1];
  Cell *slots_[kSlots];
};

// Fails if the index's first column cannot be counted.
Hasher *new_counted_hasher(Relation index);

}  // namespace llbeta
