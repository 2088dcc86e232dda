// The kernels written once in the compiler's vector types, and compiled for each vector width.
#include <algorithm>

#include "core/sketch/kernels.hpp"

namespace llbeta {
namespace {

constexpr u64 kLowOfPairs = 0x5555555555555555;
constexpr u64 kLowOfFours = 0x3333333333333333;
constexpr u64 kLowOfEights = 0x0F0F0F0F0F0F0F0F;

// Vectors pass by reference throughout: by value, their calling convention depends on the target.
template <typename Lanes, typename Words>
struct VectorKernels {
  static constexpr size_t kWidth = sizeof(Lanes);

  [[gnu::always_inline]] static void read(Lanes &lanes, const u8 *from) {
    std::memcpy(&lanes, from, kWidth);
  }
  [[gnu::always_inline]] static void write(u8 *to, const Lanes &lanes) {
    std::memcpy(to, &lanes, kWidth);
  }
  [[gnu::always_inline]] static void keep_larger(Lanes &kept, const Lanes &other) {
    const Lanes a = kept;
    const Lanes b = other;
    kept = a > b ? a : b;
  }
  [[gnu::always_inline]] static void keep_smaller(Lanes &kept, const Lanes &other) {
    const Lanes a = kept;
    const Lanes b = other;
    kept = a < b ? a : b;
  }
  [[gnu::always_inline]] static u8 largest_lane(const Lanes &lanes) {
    u8 bytes[kWidth];
    write(bytes, lanes);
    u8 largest = 0;
    for (const u8 byte : bytes) {
      largest = std::max(largest, byte);
    }
    return largest;
  }
  [[gnu::always_inline]] static u32 sum_of_lanes(const Lanes &lanes) {
    const Words pairs = (reinterpret_cast<Words>(lanes) & 0x00FF00FF00FF00FF) +
                        (reinterpret_cast<Words>(lanes) >> 8 & 0x00FF00FF00FF00FF);
    u64 sums = 0;
    for (size_t word = 0; word < kWidth / 8; ++word) {
      sums += pairs[word];
    }
    return sums * 0x0001000100010001 >> 48;
  }

  template <bool kFolds>
  [[gnu::always_inline]] static void merge(u8 *into, const u8 *from, size_t size, u8 gain, u8 cap) {
    if (size < kWidth) {
      portable_kernels.merge_folded(into, from, size, gain, cap);
      return;
    }
    const Lanes caps = Lanes{} + cap;
    for (size_t i = 0; i < size; i += kWidth) {
      Lanes kept;
      Lanes offered;
      read(kept, into + i);
      read(offered, from + i);
      if constexpr (kFolds) {
        offered += reinterpret_cast<Lanes>(offered != 0) & gain;
      }
      keep_smaller(offered, caps);
      keep_larger(kept, offered);
      write(into + i, kept);
    }
  }

  // Counts four values a pass, over only the values that a chunk holds.
  [[gnu::always_inline]] static void count_chunk(Histogram &counts, const u8 *chunk, size_t size) {
    Lanes highest{};
    Lanes lowest = ~Lanes{};
    Lanes lanes;
    for (size_t i = 0; i < size; i += kWidth) {
      read(lanes, chunk + i);
      keep_larger(highest, lanes);
      keep_smaller(lowest, lanes);
    }
    lowest = ~lowest;
    const int last = largest_lane(highest);
    for (int first = 255 - largest_lane(lowest); first <= last; first += 4) {
      Lanes tallies[4] = {};
      for (size_t i = 0; i < size; i += kWidth) {
        read(lanes, chunk + i);
#pragma GCC unroll 4
        for (int k = 0; k < 4; ++k) {
          tallies[k] -= reinterpret_cast<Lanes>(lanes == static_cast<u8>(first + k));
        }
      }
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) {
        counts[std::min(first + k, last)] += sum_of_lanes(tallies[k]);
      }
    }
  }

  [[gnu::always_inline]] static Histogram histogram(const u8 *registers, size_t size) {
    if (size < kWidth) {
      return portable_kernels.histogram(registers, size);
    }
    Histogram counts{};
    const size_t chunk = std::min(size, 128 * kWidth);  // a lane's tally must fit in a byte
    for (size_t start = 0; start < size; start += chunk) {
      count_chunk(counts, registers + start, chunk);
    }
    return counts;
  }

  // Counts the registers of each code without unpacking them: a code is an AND of the planes.
  [[gnu::always_inline]] static Histogram count_codes(const u8 *packed, size_t size,
                                                      Planes planes) {
    const size_t stripe = size / 8;
    if (stripe < kWidth) {
      return portable_kernels.count_codes(packed, size, planes);
    }
    Histogram counts{static_cast<u32>(size)};
    const size_t chunk = std::min(stripe, 16 * kWidth);  // a lane's tally must fit in a byte
    for (size_t start = 0; start < stripe; start += chunk) {
      Words tallies[8] = {};
      for (size_t i = start; i < start + chunk; i += kWidth) {
        Words rows[8] = {};
        read_planes<kMostCountedPlanes>(rows, packed + i, stripe, planes);
#pragma GCC unroll 8
        for (int code = 1; code < 8; ++code) {
          Words bits = ((code & 1) != 0 ? rows[0] : ~rows[0]) &
                       ((code & 2) != 0 ? rows[1] : ~rows[1]) &
                       ((code & 4) != 0 ? rows[2] : ~rows[2]);
          bits -= bits >> 1 & kLowOfPairs;
          bits = (bits & kLowOfFours) + (bits >> 2 & kLowOfFours);
          tallies[code] += (bits + (bits >> 4)) & kLowOfEights;
        }
      }
#pragma GCC unroll 8
      for (int code = 1; code < 8; ++code) {
        const u32 found = sum_of_lanes(reinterpret_cast<Lanes>(tallies[code]));
        counts[code] += found;
        counts[0] -= found;
      }
    }
    return counts;
  }

  template <int kMostPlanes>
  [[gnu::always_inline]] static void read_planes(Words (&rows)[8], const u8 *from, size_t stripe,
                                                 Planes planes) {
#pragma GCC unroll 8
    for (int plane = 0; plane < kMostPlanes; ++plane) {
      if (plane < planes.count) {
        std::memcpy(&rows[plane], from + plane * stripe, kWidth);
      }
    }
  }

  template <int kDistance>
  [[gnu::always_inline]] static void swap_blocks(Words (&rows)[8], u64 mask) {
#pragma GCC unroll 8
    for (int row = 0; row < 8; ++row) {
      if ((row & kDistance) == 0) {
        const Words differing = (rows[row] >> kDistance ^ rows[row | kDistance]) & mask;
        rows[row | kDistance] ^= differing;
        rows[row] ^= differing << kDistance;
      }
    }
  }

  // In each lane, bit j of row i trades places with bit i of row j: planes to codes, and back.
  [[gnu::always_inline]] static void transpose(Words (&rows)[8]) {
    swap_blocks<1>(rows, kLowOfPairs);
    swap_blocks<2>(rows, kLowOfFours);
    swap_blocks<4>(rows, kLowOfEights);
  }

  [[gnu::always_inline]] static void pack(u8 *packed, const u8 *registers, size_t size,
                                          Planes planes) {
    const size_t stripe = size / 8;
    if (stripe < kWidth) {
      portable_kernels.pack(packed, registers, size, planes);
      return;
    }
    const auto excess = static_cast<u8>(-planes.span());
    for (size_t i = 0; i < stripe; i += kWidth) {
      Words rows[8];
#pragma GCC unroll 8
      for (int row = 0; row < 8; ++row) {
        Lanes codes;
        read(codes, registers + row * stripe + i);
        codes -= planes.base;
        rows[row] = reinterpret_cast<Words>(codes & reinterpret_cast<Lanes>((codes & excess) == 0));
      }
      transpose(rows);
#pragma GCC unroll 8
      for (int plane = 0; plane < 8; ++plane) {
        if (plane < planes.count) {
          write(packed + plane * stripe + i, reinterpret_cast<Lanes>(rows[plane]));
        }
      }
    }
  }

  // Rows that the compiler knows to be zero drop out of the transposition.
  template <int kMostPlanes>
  [[gnu::always_inline]] static u8 unpack_up_to(u8 *registers, const u8 *packed, size_t stripe,
                                                Planes planes) {
    Lanes highest{};
    for (size_t i = 0; i < stripe; i += kWidth) {
      Words rows[8] = {};
      read_planes<kMostPlanes>(rows, packed + i, stripe, planes);
      transpose(rows);
#pragma GCC unroll 8
      for (int row = 0; row < 8; ++row) {
        const Lanes values = reinterpret_cast<Lanes>(rows[row]) + planes.base;
        keep_larger(highest, values);
        write(registers + row * stripe + i, values);
      }
    }
    return largest_lane(highest);
  }

  [[gnu::always_inline]] static u8 unpack(u8 *registers, const u8 *packed, size_t size,
                                          Planes planes) {
    if (size / 8 < kWidth) {
      return portable_kernels.unpack(registers, packed, size, planes);
    }
    return planes.count <= 3 ? unpack_up_to<3>(registers, packed, size / 8, planes)
                             : unpack_up_to<8>(registers, packed, size / 8, planes);
  }
};

// A target attribute cannot be a template argument, so a macro stamps out each set's entry points.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define LLBETA_KERNEL_SET(set, width, target)                                                     \
  namespace set {                                                                                 \
  using Lanes = u8 __attribute__((vector_size(width)));                                           \
  using Words = u64 __attribute__((vector_size(width)));                                          \
  using Impl = VectorKernels<Lanes, Words>;                                                       \
  target void merge(u8 *into, const u8 *from, size_t size, u8 cap) {                              \
    Impl::merge<false>(into, from, size, 0, cap);                                                 \
  }                                                                                               \
  target void merge_folded(u8 *into, const u8 *from, size_t size, u8 gain, u8 cap) {              \
    Impl::merge<true>(into, from, size, gain, cap);                                               \
  }                                                                                               \
  target Histogram histogram(const u8 *registers, size_t size) {                                  \
    return Impl::histogram(registers, size);                                                      \
  }                                                                                               \
  target Histogram count_codes(const u8 *packed, size_t size, Planes planes) {                    \
    return Impl::count_codes(packed, size, planes);                                               \
  }                                                                                               \
  target void pack(u8 *packed, const u8 *registers, size_t size, Planes planes) {                 \
    Impl::pack(packed, registers, size, planes);                                                  \
  }                                                                                               \
  target u8 unpack(u8 *registers, const u8 *packed, size_t size, Planes planes) {                 \
    return Impl::unpack(registers, packed, size, planes);                                         \
  }                                                                                               \
  constexpr Kernels kKernels = {#set, merge, merge_folded, histogram, count_codes, pack, unpack}; \
  }
// NOLINTEND(bugprone-macro-parentheses)

LLBETA_KERNEL_SET(vector128, 16, )
#ifdef __x86_64__
LLBETA_KERNEL_SET(avx2, 32, __attribute__((target("avx2"))))
#endif

}  // namespace

const Kernels vector128_kernels = vector128::kKernels;

const Kernels *avx2_kernels() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) {
    return &avx2::kKernels;
  }
#endif
  return nullptr;
}

}  // namespace llbeta
