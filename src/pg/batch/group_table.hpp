// The groups that a batch scan has seen. Keys are told apart by their bytes: the Finalize Aggregate
// merges any that differ there and are equal in SQL, such as 1.0 and 1.00.
#pragma once

#include "core/sketch/sketch.hpp"
#include "pg/batch/batch.hpp"

namespace llbeta {

struct Group {
  Datum key;
  bool key_is_null;
  int64 row_count;
  Group *next;  // in order of first appearance

  Sketch *sketches() { return reinterpret_cast<Sketch *>(this + 1); }
};

struct GroupImage;
struct group_index_hash;

class GroupTable {
 public:
  // Allocates in `context`, and is gone when that is reset.
  static GroupTable *create(MemoryContext context, int sketch_count, int16 key_length,
                            bool key_by_value);

  // Also the one group of a query that has no GROUP BY.
  Group *null_group();
  // Sets groups[row] for each row.
  void assign(const BatchColumn &keys, int rows, Group **groups);
  Group *first() const { return first_; }
  bool outgrows_cache() const { return group_count_ > 2000; }

 private:
  Group *append(Datum key, bool is_null);
  Group *insert(Datum key);
  GroupImage image_of(Datum key) const;
  template <bool kByValue>
  void assign(const BatchColumn &keys, int rows, Group **groups);

  MemoryContext context_;
  int sketch_count_;
  size_t group_count_;
  int16 key_length_;
  bool key_by_value_;
  group_index_hash *index_;
  Group *null_group_;
  Group *first_;
  Group *last_;
};

}  // namespace llbeta
