#include "pg/batch/group_table.hpp"

#include "core/hash/murmur3.hpp"
#include "pg/datum.hpp"

extern "C" {
#include <port/pg_bitutils.h>
#include <utils/datum.h>
}

namespace llbeta {

// A key of up to 8 bytes is all in `word`; a longer one has its hash there.
struct GroupImage {
  u64 word;
  Bytes bytes;

  u32 hash() const { return static_cast<u32>((word ^ word >> 32) * 0x9E3779B97F4A7C15 >> 32); }
  bool operator==(const GroupImage &other) const {
    return word == other.word && bytes.size == other.bytes.size &&
           (bytes.size <= 8 || bytes.text() == other.bytes.text());
  }
};

struct GroupEntry {
  GroupImage image;
  Group *group;
  char status;
};

#define SH_PREFIX group_index
#define SH_ELEMENT_TYPE GroupEntry
#define SH_KEY_TYPE GroupImage
#define SH_KEY image
#define SH_HASH_KEY(table, key) (key).hash()
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE [[maybe_unused]] static inline
#define SH_DECLARE
#define SH_DEFINE
#include <lib/simplehash.h>

GroupTable *GroupTable::create(MemoryContext context, int sketch_count, int16 key_length,
                               bool key_by_value) {
  auto *table = new (MemoryContextAlloc(context, sizeof(GroupTable))) GroupTable{};
  table->context_ = context;
  table->sketch_count_ = sketch_count;
  table->key_length_ = key_length;
  table->key_by_value_ = key_by_value;
  // Sparse, so that a few keys in random order seldom cost a mispredicted probe.
  table->index_ = group_index_create(context, 200, nullptr);
  return table;
}

Group *GroupTable::append(Datum key, bool is_null) {
  void *block = MemoryContextAllocZero(context_, sizeof(Group) + sketch_count_ * sizeof(Sketch));
  auto *group = new (block) Group{key, is_null, 0, nullptr};
  (last_ != nullptr ? last_->next : first_) = group;
  last_ = group;
  ++group_count_;
  return group;
}

Group *GroupTable::null_group() {
  null_group_ = null_group_ != nullptr ? null_group_ : append(0, true);
  return null_group_;
}

GroupImage GroupTable::image_of(Datum key) const {
  const Bytes bytes =
      key_length_ == -1 ? bytes_of(key) : Bytes::of(DatumGetPointer(key), key_length_);
  return {bytes.size <= 8 ? load_short(bytes.data, bytes.size) : hash_bytes(bytes), bytes};
}

Group *GroupTable::insert(Datum key) {
  if (key_length_ == -1) {
    key = PointerGetDatum(PG_DETOAST_DATUM(key));
  }
  in_context(context_, [&] { key = datumCopy(key, key_by_value_, key_length_); });
  bool found = false;
  GroupEntry *entry =
      group_index_insert(index_, key_by_value_ ? GroupImage{key, {}} : image_of(key), &found);
  entry->group = append(key, false);
  return entry->group;
}

template <bool kByValue>
void GroupTable::assign(const BatchColumn &keys, int rows, Group **groups) {
  for (int row = 0; row < rows; ++row) {
    if (unlikely(keys.nulls[row])) {
      groups[row] = null_group();
      continue;
    }
    const Datum key = keys.values[row];
    const GroupEntry *entry =
        group_index_lookup(index_, kByValue ? GroupImage{key, {}} : image_of(key));
    groups[row] = likely(entry != nullptr) ? entry->group : insert(key);
  }
}

void GroupTable::assign(const BatchColumn &keys, int rows, Group **groups) {
  if (key_by_value_) {
    assign<true>(keys, rows, groups);
  } else {
    assign<false>(keys, rows, groups);
  }
}

}  // namespace llbeta
