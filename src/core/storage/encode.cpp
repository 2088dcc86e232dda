#include "core/storage/encoding.hpp"

namespace llbeta {
namespace {

// The smallest encoding. Ties go to fewer planes, then to the lower base, then to packed over
// sparse. For packed, `entries` is an upper bound: it allows for the fillers of long gaps.
Header choose_encoding(const Shape &shape, const Histogram &histogram) {
  std::array<u32, 129> below{};
  for (size_t value = 0; value + 1 < below.size(); ++value) {
    below[value + 1] = below[value] + (value < histogram.size() ? histogram[value] : 0);
  }
  const u32 size = shape.register_count();
  Header best;
  size_t best_size = SIZE_MAX;
  for (int count = 1; count <= kMaxPlanes; ++count) {
    for (int base = 0; base <= shape.max_value(); ++base) {
      const u32 outside = size - (below[base + (1 << count)] - below[base]);
      const u32 listed = outside == 0 ? 0 : outside + size / (kLongestGap + 1);
      const size_t body_size = size_t{size} / 8 * count + listed * kListedSize;
      if (body_size < best_size) {
        best = {shape, Encoding::packed, listed, {count, static_cast<u8>(base)}};
        best_size = body_size;
      }
    }
  }
  int largest = kNoCap;
  while (largest > 1 && histogram[largest] == 0) {
    --largest;
  }
  const Header sparse{
      shape, Encoding::sparse, size - histogram[0], {}, static_cast<u8>(bit_width(largest))};
  return sparse.body_size() < best_size ? sparse : best;
}

void write_sparse(const Header &header, const u8 *registers, u8 *body) {
  const int value_bits = header.sparse_value_bits;
  BitWriter writer(body);
  for (u32 index = 0; index < header.shape.register_count(); ++index) {
    if (registers[index] != 0) {
      writer.write(index << value_bits | registers[index], header.shape.precision + value_bits);
    }
  }
  writer.pad_to_byte();
}

// A bit for each of `size` registers (a multiple of 8, up to 64) that the planes cannot hold.
u64 outside_mask(const u8 *registers, u32 size, Planes planes) {
  constexpr u64 kEachByte = 0x0101010101010101;
  // Values are below 64, so adding 128 - n to a byte sets its top bit exactly when it is n or more.
  const u64 reaches_base = (128 - planes.base) * kEachByte;
  const u64 reaches_end = (128 - planes.base - planes.span()) * kEachByte;
  u64 mask = 0;
  for (u32 offset = 0; offset < size; offset += 8) {
    const u64 eight = load<u64>(registers + offset);
    const u64 flags = (~(eight + reaches_base) | (eight + reaches_end)) >> 7 & kEachByte;
    mask |= (flags * 0x0102040810204080 >> 56) << offset;
  }
  return mask;
}

u32 write_listed(const Header &header, const u8 *registers, u8 *list) {
  const u32 size = header.shape.register_count();
  const u32 step = std::min<u32>(size, 64);
  u32 entries = 0;
  u32 next = 0;
  const auto append = [&](u32 index) {
    store<u16>(list + kListedSize * entries++,
               (index - next) << kListedValueBits | registers[index]);
    next = index + 1;
  };
  for (u32 start = 0; start < size; start += step) {
    for (u64 mask = outside_mask(registers + start, step, header.planes); mask != 0;
         mask &= mask - 1) {
      const u32 index = start + __builtin_ctzll(mask);
      while (index - next > kLongestGap) {
        append(next + kLongestGap);
      }
      append(index);
    }
  }
  return entries;
}

}  // namespace

Bytes encode(const SketchData &sketch) {
  Header header = sketch.has_registers()
                      ? choose_encoding(sketch.shape, histogram_of(sketch))
                      : Header{sketch.shape, Encoding::tokens, sketch.token_count, {}};
  auto *stored = static_cast<u8 *>(allocate(kHeaderSize + header.body_size()));
  u8 *body = stored + kHeaderSize;
  if (header.encoding == Encoding::tokens) {
    Token *tokens = sorted_tokens(sketch);
    std::memcpy(body, tokens, header.body_size());
    deallocate(tokens);
  } else if (header.encoding == Encoding::sparse) {
    write_sparse(header, sketch.registers(), body);
  } else {
    kernels().pack(body, sketch.registers(), sketch.shape.register_count(), header.planes);
    header.entries = write_listed(header, sketch.registers(), body + header.planes_size());
  }
  write_header(header, stored);
  return {stored, kHeaderSize + header.body_size()};
}

}  // namespace llbeta
