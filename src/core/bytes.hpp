// Views of bytes, and the integers and bit fields inside them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/host.hpp"

namespace llbeta {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && sizeof(void *) == 8,
              "stored bytes and hashes are little-endian; only 64-bit machines of that order work");

using u8 = std::uint8_t;
using u16 = std::uint16_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using std::size_t;

struct Bytes {
  const u8 *data = nullptr;
  size_t size = 0;

  static Bytes of(const void *data, size_t size) { return {static_cast<const u8 *>(data), size}; }
  u8 operator[](size_t offset) const { return data[offset]; }
  Bytes from(size_t offset) const { return {data + offset, size - offset}; }
  std::string_view text() const { return {reinterpret_cast<const char *>(data), size}; }
  bool starts_with(std::string_view prefix) const {
    return size >= prefix.size() && std::memcmp(data, prefix.data(), prefix.size()) == 0;
  }
};

template <typename T>
T *allocate_zeroed(size_t count) {
  const size_t bytes = count * sizeof(T);  // NOLINT(bugprone-sizeof-expression): T may be a pointer
  return static_cast<T *>(std::memset(allocate(bytes), 0, bytes));
}

template <typename T>
T load(const void *from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename T>
void store(void *to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// Reads 0 to 8 bytes as a word with zeros above them.
inline u64 load_short(const u8 *from, size_t size) {
  if (size >= 4) {
    return load<u32>(from) | u64{load<u32>(from + size - 4)} << (8 * (size - 4));
  }
  if (size == 0) {
    return 0;
  }
  return from[0] | u64{from[size / 2]} << (8 * (size / 2)) |
         u64{from[size - 1]} << (8 * (size - 1));
}

constexpr u64 low_bits(u64 word, int count) { return word & ((u64{1} << count) - 1); }
constexpr int bit_width(u32 value) { return value == 0 ? 0 : 32 - __builtin_clz(value); }
constexpr size_t bytes_for_bits(size_t bits) { return (bits + 7) / 8; }
constexpr u64 rotate_left(u64 word, int by) { return word << by | word >> (64 - by); }
constexpr u64 rotate_right(u64 word, int by) { return word >> by | word << (64 - by); }

// The low `count` bits (1 to 64) in the opposite order.
constexpr u64 reverse_bits(u64 word, int count) {
  word = __builtin_bswap64(word);
  word = (word & 0x0F0F0F0F0F0F0F0F) << 4 | (word >> 4 & 0x0F0F0F0F0F0F0F0F);
  word = (word & 0x3333333333333333) << 2 | (word >> 2 & 0x3333333333333333);
  word = (word & 0x5555555555555555) << 1 | (word >> 1 & 0x5555555555555555);
  return word >> (64 - count);
}

// Fields of up to 56 bits, most significant bit first. The caller checks the length.
class BitReader {
 public:
  explicit BitReader(const u8 *from) : next_(from) {}

  u64 read(int bits) {
    for (; held_ < bits; held_ += 8) {
      buffer_ = buffer_ << 8 | *next_++;
    }
    held_ -= bits;
    return low_bits(buffer_ >> held_, bits);
  }
  bool padding_is_zero() const { return low_bits(buffer_, held_) == 0; }

 private:
  const u8 *next_;
  u64 buffer_ = 0;
  int held_ = 0;
};

class BitWriter {
 public:
  explicit BitWriter(u8 *to) : next_(to) {}

  void write(u64 field, int bits) {
    buffer_ = buffer_ << bits | field;
    for (held_ += bits; held_ >= 8; held_ -= 8) {
      *next_++ = static_cast<u8>(buffer_ >> (held_ - 8));
    }
  }
  void pad_to_byte() { write(0, (8 - held_) % 8); }

 private:
  u8 *next_;
  u64 buffer_ = 0;
  int held_ = 0;
};

}  // namespace llbeta
