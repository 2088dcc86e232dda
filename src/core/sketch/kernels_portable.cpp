// One register at a time: the definition that the vector kernels are tested against, and the path
// for arrays shorter than a vector step.
#include <algorithm>

#include "core/sketch/kernels.hpp"

namespace llbeta {
namespace {

void merge_folded(u8 *into, const u8 *from, size_t size, u8 gain, u8 cap) {
  for (size_t i = 0; i < size; ++i) {
    if (from[i] != 0) {
      into[i] = std::max(into[i], std::min<u8>(from[i] + gain, cap));
    }
  }
}

void merge(u8 *into, const u8 *from, size_t size, u8 cap) {
  merge_folded(into, from, size, 0, cap);
}

Histogram histogram(const u8 *registers, size_t size) {
  Histogram counts{};
  for (size_t i = 0; i < size; ++i) {
    ++counts[registers[i]];
  }
  return counts;
}

void pack(u8 *packed, const u8 *registers, size_t size, Planes planes) {
  const size_t stripe = size / 8;
  std::memset(packed, 0, stripe * planes.count);
  for (size_t i = 0; i < size; ++i) {
    const u8 code = registers[i] - planes.base;
    for (int plane = 0; plane < planes.count && code < planes.span(); ++plane) {
      packed[plane * stripe + i % stripe] |= (code >> plane & 1) << (i / stripe);
    }
  }
}

u8 code_of(size_t index, const u8 *packed, size_t size, Planes planes) {
  const size_t stripe = size / 8;
  u8 code = 0;
  for (int plane = 0; plane < planes.count; ++plane) {
    code |= (packed[plane * stripe + index % stripe] >> (index / stripe) & 1) << plane;
  }
  return code;
}

Histogram count_codes(const u8 *packed, size_t size, Planes planes) {
  Histogram counts{};
  for (size_t i = 0; i < size; ++i) {
    ++counts[code_of(i, packed, size, planes)];
  }
  return counts;
}

u8 unpack(u8 *registers, const u8 *packed, size_t size, Planes planes) {
  for (size_t i = 0; i < size; ++i) {
    registers[i] = planes.base + code_of(i, packed, size, planes);
  }
  return *std::max_element(registers, registers + size);
}

}  // namespace

const Kernels portable_kernels = {"portable",  merge, merge_folded, histogram,
                                  count_codes, pack,  unpack};

}  // namespace llbeta
