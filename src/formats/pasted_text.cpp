#include "formats/pasted_text.hpp"

#include "formats/json.hpp"

namespace llbeta {
namespace {

constexpr std::string_view kSpace = " \t\r\n";
constexpr u8 kIgnored = 64;
constexpr u8 kInvalid = 65;

using Alphabet = std::array<u8, 256>;

// Two spellings of the same digits.
constexpr Alphabet alphabet_of(std::string_view digits, std::string_view other_digits) {
  Alphabet values{};
  for (u8 &value : values) {
    value = kInvalid;
  }
  for (const char space : kSpace) {
    values[static_cast<u8>(space)] = kIgnored;
  }
  for (size_t value = 0; value < digits.size(); ++value) {
    values[static_cast<u8>(digits[value])] = static_cast<u8>(value);
    values[static_cast<u8>(other_digits[value])] = static_cast<u8>(value);
  }
  return values;
}

constexpr Alphabet kHex = alphabet_of("0123456789abcdef", "0123456789ABCDEF");
constexpr Alphabet kBase64 =
    alphabet_of("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/",
                "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_");

Bytes without_trailing(Bytes text, std::string_view characters) {
  return {text.data, text.text().find_last_not_of(characters) + 1};
}

Bytes trimmed(Bytes text) { return without_trailing(without_leading_space(text), kSpace); }

// Drops the quotes that a CSV cell, a JSON string or an SQL literal leaves around a blob.
Bytes unquoted(Bytes text) {
  const bool is_quoted =
      text.size >= 2 && (text[0] == '"' || text[0] == '\'') && text[text.size - 1] == text[0];
  return is_quoted ? trimmed({text.data + 1, text.size - 2}) : text;
}

size_t hex_prefix_size(Bytes text) {
  for (const std::string_view prefix : {"\\x", "\\X", "\\\\x", "0x", "0X"}) {
    if (text.starts_with(prefix)) {
      return prefix.size();
    }
  }
  return 0;
}

Bytes decode_digits(Bytes text, const Alphabet &alphabet, int digit_bits, const char *format) {
  const char *notation = digit_bits == 4 ? "hex" : "base64";
  auto *bytes = static_cast<u8 *>(allocate(bytes_for_bits(text.size * digit_bits)));
  BitWriter writer(bytes);
  size_t bits = 0;
  for (size_t offset = 0; offset < text.size; ++offset) {
    check_interrupts_at(offset);
    const u8 value = alphabet[text[offset]];
    if (value == kInvalid) {
      const bool printable = text[offset] >= ' ' && text[offset] < 127;
      fail(Fault::malformed_text, nullptr,
           "invalid %s sketch: '%c' (0x%02x) at offset %zu is not a %s digit", format,
           printable ? text[offset] : '?', text[offset], offset, notation);
    }
    if (value != kIgnored) {
      writer.write(value, digit_bits);
      bits += digit_bits;
    }
  }
  if (bits % 8 >= static_cast<size_t>(digit_bits)) {
    fail(Fault::malformed_text, nullptr, "invalid %s sketch: its %s ends in part of a byte", format,
         notation);
  }
  return {bytes, bits / 8};
}

}  // namespace

Bytes decode_hex(Bytes text, const char *format) {
  check_import_size(text.size, kMaxPastedSize, format);
  text = trimmed(text);
  return decode_digits(text.from(hex_prefix_size(text)), kHex, 4, format);
}

Bytes decode_pasted(Bytes text, const char *format) {
  check_import_size(text.size, kMaxPastedSize, format);
  text = unquoted(trimmed(text));
  if (text.starts_with("{") || text.starts_with("[")) {
    return Bytes::of(std::memcpy(allocate(text.size), text.data, text.size), text.size);
  }
  // Every format's first byte is below 0xA0, so its hex begins with a digit and its base64 never
  // does.
  if (hex_prefix_size(text) > 0 || (text.size > 0 && kHex[text[0]] < 10)) {
    return decode_hex(text, format);
  }
  return decode_digits(without_trailing(text, "= \t\r\n"), kBase64, 6, format);
}

}  // namespace llbeta
