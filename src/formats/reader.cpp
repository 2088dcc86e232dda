#include "formats/reader.hpp"

#include <cinttypes>
#include <cstdarg>
#include <cstdio>

#include "formats/formats.hpp"

namespace llbeta {

Reader::Reader(const Format &format, Bytes blob) : Reader(format.name, blob) {
  if (!format.has_signature(blob)) {
    hint_ =
        "It does not begin as this format does. Check the format's name, and pass one value with "
        "no column heading or other text around it.";
  }
}

void Reader::reject(const char *fault, ...) const {
  char text[200];
  va_list arguments;
  va_start(arguments, fault);
  std::vsnprintf(text, sizeof text, fault, arguments);
  va_end(arguments);
  fail(Fault::malformed_bytes, hint_, "invalid %s sketch: %s", format_, text);
}

Bytes Reader::take(size_t size, const char *what) {
  if (size > rest_.size) {
    reject("it is cut short in its %s: expected %zu more bytes, found %zu", what, size, rest_.size);
  }
  const Bytes taken{rest_.data, size};
  rest_ = rest_.from(size);
  return taken;
}

u64 Reader::varint(const char *what) {
  u64 value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const u8 group = byte(what);
    if (shift == 63 && group > 1) {
      break;
    }
    value |= low_bits(group, 7) << shift;
    if (group < 0x80) {
      return value;
    }
  }
  reject("a varint in its %s is longer than 64 bits", what);
}

void Reader::expect_end() const {
  if (!is_finished()) {
    reject("%zu extra bytes follow its end", rest_.size);
  }
}

int Reader::in_range(u64 value, int lowest, int highest, const char *what) const {
  if (value < static_cast<u64>(lowest) || value > static_cast<u64>(highest)) {
    if (lowest == highest) {
      reject("%s must be %d, not %" PRIu64, what, lowest, value);
    }
    reject("%s must be between %d and %d, not %" PRIu64, what, lowest, highest, value);
  }
  return static_cast<int>(value);
}

}  // namespace llbeta
