#include "core/window/multiset.hpp"

#include "core/sketch/token.hpp"

namespace llbeta {
namespace {

[[noreturn]] void fail_frame_size() {
  fail(Fault::too_large, "Store a sketch for each period, and slide over the sketches.",
       "window frame holds too many values");
}

}  // namespace

u32 Multiset::find(u32 key) const {
  u32 slot = home_slot(key, capacity_);
  while (entries_[slot].key != 0 && entries_[slot].key != key) {
    slot = after(slot);
  }
  return slot;
}

void Multiset::grow() {
  if (capacity_ >= u32{1} << 28) {
    fail_frame_size();
  }
  const Multiset old = *this;
  const u32 capacity = std::max<u32>(16, 2 * capacity_);
  entries_ = allocate_zeroed<Entry>(capacity);
  capacity_ = capacity;
  if (old.entries_ != nullptr) {
    old.for_each_key([&](u32 key) { entries_[find(key)] = old.entries_[old.find(key)]; });
    deallocate(old.entries_);
  }
}

void Multiset::clear() {
  if (entries_ != nullptr) {
    deallocate(entries_);
  }
  *this = {};
}

bool Multiset::insert(u32 key) {
  if (distinct_ >= capacity_ / 2) {
    grow();
  }
  Entry &entry = entries_[find(key)];
  if (entry.copies == UINT32_MAX) {
    fail_frame_size();
  }
  entry = {key, entry.copies + 1};
  distinct_ += static_cast<u32>(entry.copies == 1);
  return entry.copies == 1;
}

bool Multiset::erase(u32 key) {
  if (capacity_ == 0) {
    return false;
  }
  u32 hole = find(key);
  if (entries_[hole].key == 0 || --entries_[hole].copies > 0) {
    return false;
  }
  // Pull back every later entry of the run that the hole would cut off from its home slot.
  const u32 mask = capacity_ - 1;
  for (u32 slot = after(hole); entries_[slot].key != 0; slot = after(slot)) {
    if (((slot - home_slot(entries_[slot].key, capacity_)) & mask) >= ((slot - hole) & mask)) {
      entries_[hole] = entries_[slot];
      hole = slot;
    }
  }
  entries_[hole] = {};
  --distinct_;
  return true;
}

}  // namespace llbeta
