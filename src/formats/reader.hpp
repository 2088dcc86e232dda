// A cursor over a foreign blob that never reads past its end, and names the format when it fails.
#pragma once

#include "core/bytes.hpp"

namespace llbeta {

struct Format;

// A client that prints a blob's own bytes ends them with one.
inline bool is_line_break(Bytes bytes) { return bytes.text() == "\n" || bytes.text() == "\r\n"; }

class Reader {
 public:
  // For a whole blob. If it does not begin as the format does, any error has a hint that says so.
  Reader(const Format &format, Bytes blob);
  Reader(const char *format, Bytes blob) : format_(format), rest_(blob) {}

  size_t remaining() const { return rest_.size; }
  bool at_end() const { return rest_.size == 0; }
  // Whether nothing is left but perhaps a line break. Ask only where the blob may end.
  bool is_finished() const { return at_end() || is_line_break(rest_); }
  Bytes rest() const { return rest_; }

  // `what` names the field in the message for a blob that is cut short.
  Bytes take(size_t size, const char *what);
  Reader part(size_t size, const char *what) { return {format_, take(size, what)}; }
  u8 byte(const char *what) { return take(1, what)[0]; }
  u16 little16(const char *what) { return load<u16>(take(2, what).data); }
  u32 little32(const char *what) { return load<u32>(take(4, what).data); }
  u32 big32(const char *what) { return __builtin_bswap32(little32(what)); }
  u64 varint(const char *what);
  void expect_end() const;

  // Returns `value`, if it is in the range.
  int in_range(u64 value, int lowest, int highest, const char *what) const;

  [[noreturn]] void reject(const char *fault, ...) const
      __attribute__((format(printf, 2, 3), cold));

 private:
  const char *format_;
  Bytes rest_;
  const char *hint_ = nullptr;
};

// Register `index` of four-bit registers.
inline u8 nibble_high_first(Bytes nibbles, u32 index) {
  return nibbles[index / 2] >> (index % 2 == 0 ? 4 : 0) & 15;
}
inline u8 nibble_low_first(Bytes nibbles, u32 index) {
  return nibble_high_first(nibbles, index ^ 1);
}

// Register `index` of six-bit registers that fill each byte from its low end.
inline u8 sextet(Bytes sextets, u32 index) {
  const size_t bit = size_t{index} * 6;
  return load_short(sextets.data + bit / 8, bit % 8 > 2 ? 2 : 1) >> bit % 8 & 63;
}

}  // namespace llbeta
