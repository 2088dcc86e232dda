// The loops over whole register arrays. Every set of kernels gives the same bytes.
#pragma once

#include <array>

#include "core/bytes.hpp"

namespace llbeta {

// How many registers hold each value. Estimators work from these whole numbers, so no result
// depends on the order in which a kernel adds.
using Histogram = std::array<u32, 64>;

// Registers stored as `count` bit planes of their distance above `base`.
struct Planes {
  int count;
  u8 base;

  int span() const { return 1 << count; }
};

constexpr int kMostCountedPlanes = 3;

// `size` is the number of registers: a power of two, at least 16. Values are below 64.
struct Kernels {
  const char *name;
  // into = max(into, min(from, cap))
  void (*merge)(u8 *into, const u8 *from, size_t size, u8 cap);
  // The same, after adding `gain` to each register of `from` that is not zero.
  void (*merge_folded)(u8 *into, const u8 *from, size_t size, u8 gain, u8 cap);
  Histogram (*histogram)(const u8 *registers, size_t size);
  // How many registers are each distance above the base, in up to kMostCountedPlanes planes.
  Histogram (*count_codes)(const u8 *packed, size_t size, Planes planes);
  // A register that the planes cannot hold is stored as `base`.
  void (*pack)(u8 *packed, const u8 *registers, size_t size, Planes planes);
  // Returns the largest value written, which is 64 or more only for corrupt input.
  u8 (*unpack)(u8 *registers, const u8 *packed, size_t size, Planes planes);
};

extern const Kernels portable_kernels;
extern const Kernels vector128_kernels;  // SSE2 or NEON, which every supported processor has
// Null where the processor has no AVX2.
const Kernels *avx2_kernels();

inline const Kernels &kernels() {
  const Kernels *widest = avx2_kernels();
  return widest != nullptr ? *widest : vector128_kernels;
}

}  // namespace llbeta
