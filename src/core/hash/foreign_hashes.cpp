#include "core/hash/foreign_hashes.hpp"

#include <utility>

namespace llbeta {
namespace {

constexpr u64 kMultiplier = 0xC6A4A7935BD1E995;
constexpr u64 k0 = 0xA5B85C5E198ED849;
constexpr u64 k1 = 0x8D58AC26AFE12E47;
constexpr u64 k2 = 0xC47B6E9E3A970ED3;

struct Pair {
  u64 first;
  u64 second;
};

u64 shift_mix(u64 word) { return word ^ word >> 47; }
u64 word_at(Bytes key, size_t offset) { return load<u64>(key.data + offset); }

u64 mix_two(u64 x, u64 y) {
  return shift_mix((x ^ shift_mix((x ^ y) * kMultiplier)) * kMultiplier) * kMultiplier;
}

// `start` stands in for the first of the four words at `offset`.
Pair mix_medium_half(Bytes key, size_t offset, u64 start) {
  const u64 two = start + word_at(key, offset + 8);
  const u64 three = two + word_at(key, offset + 16);
  const u64 last = word_at(key, offset + 24);
  return {three + last, rotate_right(start + last, 52) + rotate_right(start, 37) +
                            rotate_right(two, 7) + rotate_right(three, 31)};
}

u64 fingerprint_medium(Bytes key) {
  const size_t size = key.size;
  const Pair front =
      mix_medium_half(key, 0, word_at(key, 0) + (size + word_at(key, size - 16)) * k0);
  const Pair back = mix_medium_half(key, size - 32, word_at(key, 16) + word_at(key, size - 32));
  const u64 both = shift_mix((front.first + back.second) * k2 + (front.second + back.first) * k0);
  return shift_mix(both * k0 + front.second) * k2;
}

Pair mix_long_half(Bytes key, size_t offset, Pair seeds) {
  const u64 one = seeds.first + word_at(key, offset);
  const u64 three = one + word_at(key, offset + 8) + word_at(key, offset + 16);
  const u64 last = word_at(key, offset + 24);
  return {three + last,
          rotate_right(seeds.second + one + last, 51) + rotate_right(three, 23) + one};
}

u64 fingerprint_long(Bytes key) {
  const size_t size = key.size;
  u64 y = word_at(key, size - 16) ^ k1;
  Pair a = mix_long_half(key, size - 64, {size, y});
  Pair b = mix_long_half(key, size - 32, {size * k1, k0});
  u64 z = (word_at(key, size - 56) ^ k0) + shift_mix(a.second) * k1;
  u64 x = rotate_right(z + word_at(key, 0), 39) * k1;
  y = rotate_right(y, 33) * k1;
  for (size_t offset = 0; offset + 64 < size; offset += 64) {
    x = (rotate_right(x + y + a.first + word_at(key, offset + 16), 37) * k1) ^ b.second;
    y = (rotate_right(y + a.second + word_at(key, offset + 48), 42) * k1) ^ a.first;
    z = rotate_right(z ^ b.first, 33);
    a = mix_long_half(key, offset, {a.second * k1, x + b.first});
    b = mix_long_half(key, offset + 32, {z + b.second, y});
    std::swap(x, z);
  }
  return mix_two(mix_two(a.first, b.first) + shift_mix(y) * k1 + z,
                 mix_two(a.second, b.second) + x);
}

}  // namespace

u64 murmur64a(Bytes key, u64 seed) {
  u64 hash = seed ^ (key.size * kMultiplier);
  for (; key.size >= 8; key = key.from(8)) {
    hash = (hash ^ (shift_mix(word_at(key, 0) * kMultiplier) * kMultiplier)) * kMultiplier;
  }
  if (key.size > 0) {
    hash = (hash ^ load_short(key.data, key.size)) * kMultiplier;
  }
  return shift_mix(shift_mix(hash) * kMultiplier);
}

u64 fingerprint2011(Bytes key) {
  const u64 body = key.size <= 32   ? murmur64a(key, k0 ^ k1 ^ k2)
                   : key.size <= 64 ? fingerprint_medium(key)
                                    : fingerprint_long(key);
  const u64 hash = mix_two(body + (key.size >= 9 ? word_at(key, key.size - 8) : k0),
                           key.size >= 8 ? word_at(key, 0) : k0);
  return hash < 2 ? hash - 2 : hash;
}

}  // namespace llbeta
