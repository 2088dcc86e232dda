// MurmurHash3 x64 128, inline so that fixed-width keys compile to a few multiplications.
#pragma once

#include "core/bytes.hpp"

namespace llbeta {

class Murmur3 {
 public:
  struct Digest {
    u64 first;
    u64 second;
  };

  [[gnu::always_inline]] static Digest of(Bytes key, u32 seed) {
    Murmur3 state(seed);
    const u8 *next = key.data;
    size_t left = key.size;
    for (; left >= 16; left -= 16, next += 16) {
      state.absorb(load<u64>(next), load<u64>(next + 8));
    }
    if (left > 8) {
      return state.finish(load<u64>(next), load_short(next + 8, left - 8), key.size);
    }
    return state.finish(load_short(next, left), 0, key.size);
  }

  // The first word, with seed 0, of a key of up to 8 bytes that is zero-extended to `key`.
  static u64 of_word(u64 key, size_t size) { return Murmur3(0).finish(key, 0, size).first; }

  // The same for a key of 16 bytes.
  static u64 of_pair(u64 low, u64 high) {
    Murmur3 state(0);
    state.absorb(low, high);
    return state.finish(0, 0, 16).first;
  }

 private:
  static constexpr u64 kA = 0x87C37B91114253D5;
  static constexpr u64 kB = 0x4CF5AD432745937F;

  explicit Murmur3(u32 seed) : h1_(seed), h2_(seed) {}

  static u64 scramble_low(u64 word) { return rotate_left(word * kA, 31) * kB; }
  static u64 scramble_high(u64 word) { return rotate_left(word * kB, 33) * kA; }
  static u64 avalanche(u64 word) {
    word = (word ^ word >> 33) * 0xFF51AFD7ED558CCD;
    word = (word ^ word >> 33) * 0xC4CEB9FE1A85EC53;
    return word ^ word >> 33;
  }

  void absorb(u64 low, u64 high) {
    h1_ = 5 * (rotate_left(h1_ ^ scramble_low(low), 27) + h2_) + 0x52DCE729;
    h2_ = 5 * (rotate_left(h2_ ^ scramble_high(high), 31) + h1_) + 0x38495AB5;
  }

  Digest finish(u64 low, u64 high, size_t size) const {
    const u64 right = h2_ ^ scramble_high(high) ^ size;
    const u64 left = (h1_ ^ scramble_low(low) ^ size) + right;
    const u64 second = avalanche(right + left);
    const u64 first = avalanche(left) + second;
    return {first, first + second};
  }

  u64 h1_;
  u64 h2_;
};

[[gnu::always_inline]] inline u64 hash_bytes(Bytes key) { return Murmur3::of(key, 0).first; }

}  // namespace llbeta
