// Writing Apache DataSketches HLL.
#include <cmath>

#include "core/estimate/estimators.hpp"
#include "formats/datasketches.hpp"
#include "formats/exporter.hpp"
#include "formats/register_vector.hpp"

namespace llbeta::datasketches {
namespace {

void write_preamble(Writer &blob, const Preamble &preamble) {
  const u8 bytes[] = {kPreambleWords[preamble.mode],
                      kSerialVersion,
                      kFamily,
                      static_cast<u8>(preamble.precision),
                      static_cast<u8>(preamble.table_bits),
                      static_cast<u8>(preamble.flags | kCompactFlag),
                      preamble.count_or_minimum,
                      static_cast<u8>(preamble.width << 2 | preamble.mode)};
  blob.bytes({bytes, sizeof bytes});
}

// The origin's tables double when they are over three quarters full.
int table_bits_for(u32 entries, int least) {
  return std::max(least, bit_width((4 * entries + 2) / 3 - 1));
}

Bytes write_coupons(const SketchData &sketch) {
  const u32 count = sketch.token_count;
  const int precision = sketch.shape.precision;
  Writer blob(12 + count * sizeof(u32));
  if (count < kListSlots) {
    const u8 flags = count == 0 ? kEmptyFlag : 0;
    write_preamble(blob, {precision, 3, flags, static_cast<u8>(count), kList, kFourBits});
  } else {
    write_preamble(blob, {precision, table_bits_for(count, 5), 0, 0, kSet, kFourBits});
    blob.little32(count);
  }
  Token *tokens = sorted_tokens(sketch);
  std::for_each(tokens, tokens + count,
                [&](Token token) { blob.little32(word_of(token, sketch.shape)); });
  deallocate(tokens);
  return blob.written();
}

// The origin estimates from these sums, and does not work them out again.
void write_sums(Writer &blob, const Histogram &histogram) {
  for (const int first : {0, 32}) {
    double sum = 0;
    for (int value = first; value < first + 32; ++value) {
      sum += std::ldexp(histogram[value], -value);
    }
    blob.little_double(sum);
  }
}

Bytes write_registers(const SketchData &sketch) {
  const Bytes registers = export_register_vector(sketch);
  const u8 *end = registers.data + registers.size;
  const u8 minimum = *std::min_element(registers.data, end);
  const int full = minimum + kExceptionNibble;
  const u32 exceptions = std::count_if(registers.data, end, [&](u8 v) { return v >= full; });
  const auto nibble = [&](u32 index) { return std::min<int>(registers[index], full) - minimum; };
  const int precision = sketch.shape.precision;
  const int table_bits =
      exceptions == 0 ? 0 : table_bits_for(exceptions, kExceptionTableBits[precision]);

  // The origin reports a running count, unless it is flagged as lost. Tokens still have theirs.
  const bool has_count = !sketch.has_registers();
  const u8 flags = has_count ? 0 : kOutOfOrderFlag;
  const Histogram histogram = histogram_of(sketch);
  Writer blob(kRegistersOffset + registers.size / 2 + exceptions * sizeof(u32));
  write_preamble(blob, {precision, table_bits, flags, minimum, kRegisters, kFourBits});
  blob.little_double(has_count ? estimate(sketch) : 0);
  write_sums(blob, histogram);
  blob.little32(histogram[minimum]);
  blob.little32(exceptions);
  for (u32 index = 0; index < registers.size; index += 2) {
    blob.byte(nibble(index + 1) << 4 | nibble(index));
  }
  for (u32 index = 0; index < registers.size; ++index) {
    if (registers[index] >= full) {
      blob.little32(u32{registers[index]} << kSplitAddressBits | index);
    }
  }
  deallocate(registers);
  return blob.written();
}

}  // namespace

Bytes write(const SketchData &sketch) {
  Sketch copy = copy_for_export(sketch, Scheme::datasketches, kMinPrecision, kMaxPrecision);
  const u32 most_coupons =
      copy->shape.precision < 8 ? kListSlots - 1 : copy->shape.register_count() * 3 / 32;
  const bool is_sparse = !copy->has_registers() && copy->token_count <= most_coupons;
  const Bytes blob = is_sparse ? write_coupons(*copy) : write_registers(*copy);
  copy.release();
  return blob;
}

}  // namespace llbeta::datasketches
