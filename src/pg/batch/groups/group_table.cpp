#include "pg/batch/groups/group_table.hpp"

extern "C" {
#include <port/pg_bitutils.h>
}

namespace llbeta {
namespace {

// Up to this many, the groups stay in the processor's cache.
constexpr u32 kCachedGroups = 8192;

// A collision costs a wrong guess at a branch, which matters most while nothing misses the cache.
size_t slots_for(size_t groups) {
  return pg_nextpower2_size_t(groups * (groups <= kCachedGroups ? 8 : 2));
}

}  // namespace

GroupTable::GroupTable(const Keys &keys, size_t state_bytes, MemoryBudget &memory)
    : keys_(keys), memory_(memory), stride_(keys.bytes_in_group() + state_bytes) {}

void GroupTable::clear() {
  groups_ = nullptr;
  slots_ = nullptr;
  size_ = capacity_ = 0;
  is_full_ = false;
}

void GroupTable::add_only_group() {
  if (size_ == 0) {
    groups_ = static_cast<char *>(MemoryContextAllocZero(memory_.groups(), stride_));
    size_ = 1;
  }
}

void GroupTable::index_groups(size_t slot_count) {
  if (slots_ != nullptr) {
    pfree(slots_);
  }
  slots_ = static_cast<u32 *>(MemoryContextAllocHuge(memory_.groups(), slot_count * sizeof(u32)));
  slot_mask_ = slot_count - 1;
  std::fill_n(slots_, slot_count, kNoGroup);
  for (u32 group = 0; group < size_; ++group) {
    check_interrupts_at(group);
    const auto hash = static_cast<u32>(*keys_of(group));
    u32 slot = hash;
    while (slots_[slot & slot_mask_] != kNoGroup) {
      ++slot;
    }
    slots_[slot & slot_mask_] = (hash & ~slot_mask_) | group;
  }
}

// The first batch always has room, so every pass over the rows finishes some groups.
void GroupTable::make_room(int rows) {
  if (is_full_) {
    return;
  }
  const size_t room = memory_.room_for_groups();
  if (size_ + rows > capacity_) {
    // Leaves half of the room for keys and states that lie elsewhere.
    const size_t affordable = room / 2 / (stride_ + 4 * sizeof(u32));
    is_full_ = size_ > 0 && affordable < std::max<size_t>(kBatchRows, size_ / 16);
    if (is_full_) {
      return;
    }
    capacity_ += std::max<size_t>(kBatchRows, std::min<size_t>(capacity_, affordable));
    groups_ = static_cast<char *>(
        groups_ == nullptr ? MemoryContextAllocHuge(memory_.groups(), capacity_ * stride_)
                           : repalloc_huge(groups_, capacity_ * stride_));
    if (slots_ == nullptr || slots_for(capacity_) > size_t{slot_mask_} + 1) {
      index_groups(slots_for(capacity_));
    }
  }
  is_full_ = size_ > 0 && room == 0;
}

// Inline, since the compiler drops a call that does nothing but prefetch.
[[gnu::always_inline]] inline void GroupTable::prefetch(Selection rows) const {
  for (const Row row : rows) {
    __builtin_prefetch(&slots_[keys_.hash_of(row) & slot_mask_]);
  }
  for (const Row row : rows) {
    const u32 hash = keys_.hash_of(row);
    const u32 first = slots_[hash & slot_mask_] ^ (hash & ~slot_mask_);
    const u32 second = slots_[(hash + 1) & slot_mask_] ^ (hash & ~slot_mask_);
    // A slot that has the rest of the hash is left with a group's number.
    const char *group = groups_ + std::min({first, second, size_}) * stride_;
    __builtin_prefetch(group);
    __builtin_prefetch(group + stride_ - 1);
  }
}

[[gnu::noinline]] u32 GroupTable::add_group(Row row, u32 &slot) {
  if (is_full_) {
    return kNoGroup;
  }
  char *group = groups_ + size_ * stride_;
  memset(group, 0, stride_);
  keys_.begin_group(reinterpret_cast<u64 *>(group), row, memory_.groups());
  slot = (keys_.hash_of(row) & ~slot_mask_) | size_;
  return size_++;
}

Selection GroupTable::assign(Selection rows, Selection &left_over) {
  make_room(rows.count);
  if (size_ > kCachedGroups) {
    prefetch(rows);
  }
  with_fixed_size(
      keys_.words_in_code(), [this, rows, codes = keys_.codes(), slots = slots_, mask = slot_mask_,
                              groups = groups_, stride = stride_](auto size) {
        for (const Row row : rows) {
          const u64 *code = codes + row * size;
          const auto hash = static_cast<u32>(code[0]);
          u32 group = kNoGroup;
          for (u32 slot = hash;; ++slot) {
            const u32 held = slots[slot & mask];
            if (unlikely(held == kNoGroup)) {
              group = add_group(row, slots[slot & mask]);
              break;
            }
            if (unlikely((held ^ hash) > mask)) {
              continue;
            }
            group = held & mask;
            const auto *candidate = reinterpret_cast<const u64 *>(groups + group * stride);
            u64 difference = 0;
            for (int word = 0; word < size; ++word) {
              difference |= code[word] ^ candidate[word];
            }
            if (likely(difference == 0) &&
                (likely((code[0] & Keys::kNeedsCheck) == 0) || keys_.check(candidate, row))) {
              break;
            }
          }
          group_of_row_[row] = group;
        }
      });
  if (!is_full_) {
    left_over = {};
    return rows;
  }
  left_over = rows.where(left_over_, [this](Row row) { return group_of_row_[row] == kNoGroup; });
  return rows.where(assigned_, [this](Row row) { return group_of_row_[row] != kNoGroup; });
}

}  // namespace llbeta
