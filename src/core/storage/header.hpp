// The twelve bytes that begin a stored sketch. docs/storage-format.md is the specification.
#pragma once

#include "core/sketch/kernels.hpp"
#include "core/sketch/shape.hpp"

namespace llbeta {

constexpr size_t kHeaderSize = 12;
constexpr int kMaxPlanes = 6;

// An entry of the list that follows the planes: registers skipped, then the value.
constexpr size_t kListedSize = 2;
constexpr int kListedValueBits = 6;
constexpr u32 kLongestGap = 1023;

enum class Encoding : u8 { tokens, sparse, packed };

struct Header {
  Shape shape;
  Encoding encoding = Encoding::tokens;
  u32 entries = 0;  // tokens, sparse registers or listed registers
  Planes planes{};
  u8 sparse_value_bits = 0;

  size_t planes_size() const { return size_t{shape.register_count()} / 8 * planes.count; }
  size_t body_size() const;
};

const char *encoding_name(Encoding encoding);

// True for every version of our own format, and for no foreign one.
inline bool is_native(Bytes blob) { return blob.size > 0 && blob[0] >> 4 == 0xB; }

void write_header(const Header &header, u8 *to);

// Checks every field, and that `stored` is exactly as long as they say.
Header read_header(Bytes stored);

}  // namespace llbeta

#define LLBETA_FAIL_STORED(...) \
  ::llbeta::fail(::llbeta::Fault::malformed_bytes, nullptr, "invalid llbeta sketch: " __VA_ARGS__)
