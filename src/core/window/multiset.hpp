// How many times each 32-bit key is present. Keys are not zero.
#pragma once

#include "core/bytes.hpp"

namespace llbeta {

class Multiset {
 public:
  u32 distinct() const { return distinct_; }
  bool contains(u32 key) const { return capacity_ != 0 && entries_[find(key)].key == key; }
  // True if the key is new.
  bool insert(u32 key);
  // True if that was the key's last copy.
  bool erase(u32 key);
  void clear();

  template <typename Visit>
  void for_each_key(Visit visit) const {
    for (u32 slot = 0; slot < capacity_; ++slot) {
      check_interrupts_at(slot);
      if (entries_[slot].key != 0) {
        visit(entries_[slot].key);
      }
    }
  }

 private:
  struct Entry {
    u32 key;
    u32 copies;
  };

  u32 after(u32 slot) const { return (slot + 1) & (capacity_ - 1); }
  u32 find(u32 key) const;
  void grow();

  Entry *entries_ = nullptr;
  u32 capacity_ = 0;
  u32 distinct_ = 0;
};

}  // namespace llbeta
