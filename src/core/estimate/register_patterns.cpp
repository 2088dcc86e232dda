#include "core/estimate/register_patterns.hpp"

namespace llbeta {
namespace {

// As many as the smallest sketch has. Values are below 64, so they compare as signed bytes.
using Lanes = signed char __attribute__((vector_size(16)));
using Codes = u8 __attribute__((vector_size(16)));

}  // namespace

RegisterPatterns::RegisterPatterns(const SketchList &sets)
    : all_(sets.all()),
      register_count_(sets.common.register_count()),
      counts_(allocate_zeroed<u32>((code_of(0, all_) + 1) * kValues)) {
  std::array<Sketch, kMostSets> expanded;
  std::array<const u8 *, kMostSets> registers{};
  for (int set = 0; set < sets.count; ++set) {
    expanded[set] = Sketch::with_zero_registers(sets.common);
    expanded[set].merge(*sets.sketches[set]);
    registers[set] = expanded[set]->registers();
  }
  tally(registers, sets.count);
  for (Sketch &sketch : expanded) {
    sketch.release();
  }

  // Each sketch of a group has counted it.
  for_each_group([&](SetMask equal, SetMask higher) {
    u32 *counts = counts_ + code_of(equal, higher) * kValues;
    for (int value = 0; value < kValues; ++value) {
      if (counts[value] != 0) {
        counts[value] /= set_count(equal);
        highest_value_ = std::max(highest_value_, value);
      }
    }
  });
}

void RegisterPatterns::tally(const std::array<const u8 *, kMostSets> &registers, int sets) {
  u32 *const counts = counts_;
  for (u32 start = 0, size = register_count_; start < size; start += sizeof(Lanes)) {
    check_interrupts_at(start / sizeof(Lanes));
    for (int set = 0; set < sets; ++set) {
      const u8 *values = registers[set] + start;
      const auto own = load<Lanes>(values);
      Codes codes{};
      for (int other = sets; other-- > 0;) {
        const auto theirs = load<Lanes>(registers[other] + start);
        // A comparison that holds is -1.
        codes = codes * 3 + 1 - reinterpret_cast<Codes>((theirs > own) - (own > theirs));
      }
      u8 code_bytes[sizeof codes];
      store(code_bytes, codes);
#pragma GCC unroll 16
      for (size_t lane = 0; lane < sizeof codes; ++lane) {
        ++counts[code_bytes[lane] * kValues + values[lane]];
      }
    }
  }
}

template <typename Chosen>
Histogram RegisterPatterns::histogram_where(Chosen chosen) const {
  Histogram histogram{};
  for_each_group([&](SetMask equal, SetMask higher) {
    if (chosen(equal, higher)) {
      for (int value = 0; value <= highest_value_; ++value) {
        histogram[value] += count(value, equal, higher);
      }
    }
  });
  return histogram;
}

Histogram RegisterPatterns::histogram_of_union(SetMask sets) const {
  return histogram_where(
      [&](SetMask equal, SetMask higher) { return (sets & equal) != 0 && (sets & higher) == 0; });
}

Histogram RegisterPatterns::histogram_of_least(SetMask sets) const {
  return histogram_where([&](SetMask equal, SetMask higher) {
    return (sets & equal) != 0 && is_within(sets, equal | higher);
  });
}

}  // namespace llbeta
