// What the writers of foreign formats share.
#pragma once

#include "core/storage/encoding.hpp"

namespace llbeta {

// Allocates a copy, folded to `highest` if it is finer. Fails on a sketch of another scheme, or of
// a precision below `lowest`.
Sketch copy_for_export(const SketchData &sketch, Scheme scheme, int lowest, int highest);

// A token of the top layout as its origin sees it: the top bits of a hash, and the rank of the
// rest, which is 0 where the prefix alone settles the register.
struct Prefix {
  u32 bits;
  u32 rank;
};

// Allocates token_count numbers in ascending order, which `entry_of` makes from each Prefix.
template <typename EntryOf>
u32 *sorted_entries(const SketchData &sketch, EntryOf entry_of) {
  auto *entries = static_cast<u32 *>(allocate(sketch.token_count * sizeof(u32)));
  u32 *end = entries;
  sketch.for_each_token([&](Token token) {
    const u64 bits = reverse_bits(token >> kRankBits, sketch.shape.address_bits);
    *end++ = entry_of(Prefix{static_cast<u32>(bits), static_cast<u32>(low_bits(token, kRankBits))});
  });
  std::sort(entries, end);
  return entries;
}

// Fills a block that it allocates. The caller works out a capacity that is enough.
class Writer {
 public:
  explicit Writer(size_t capacity) : block_(static_cast<u8 *>(allocate(capacity))) {}

  void byte(u8 value) { block_[size_++] = value; }
  void little16(u16 value) { bytes(Bytes::of(&value, sizeof value)); }
  void little32(u32 value) { bytes(Bytes::of(&value, sizeof value)); }
  void little_double(double value) { bytes(Bytes::of(&value, sizeof value)); }
  void varint(u64 value);
  void bytes(Bytes part);

  Bytes written() const { return {block_, size_}; }

 private:
  u8 *block_;
  size_t size_ = 0;
};

}  // namespace llbeta
