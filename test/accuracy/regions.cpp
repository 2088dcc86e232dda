#include "accuracy/regions.hpp"

#include <cmath>
#include <numeric>

#include "core/estimate/regions.hpp"

namespace llbeta {
namespace {

// The sketch of exactly `size` random hashes, at a cost that does not grow with it. The number of
// hashes that offer each value is binomial, and they fall on random registers. Going from the
// highest value down, it is done once every register is filled.
Sketch draw_region(u64 size, const Shape &shape, std::mt19937_64 &random) {
  Sketch sketch = size <= shape.token_limit() ? Sketch::empty(shape, static_cast<u32>(size))
                                              : Sketch::with_zero_registers(shape);
  if (size <= 4 * u64{shape.register_count()}) {
    for (; size > 0; --size) {
      sketch.add(random());
    }
    return sketch;
  }
  u8 *registers = sketch->registers();
  std::vector<u32> unfilled(shape.register_count());
  std::iota(unfilled.begin(), unfilled.end(), 0);
  for (int value = shape.max_value() - 1; value > 0 && !unfilled.empty(); --value) {
    // Of the hashes that offer no more than this value.
    const double chance = value == 1 ? 1 : 1 / (std::ldexp(1.0, value) - 1);
    const u64 offers = std::binomial_distribution<u64>(size, chance)(random);
    size -= offers;
    const size_t open = unfilled.size();
    const double share = static_cast<double>(open) / shape.register_count();
    for (u64 left = std::binomial_distribution<u64>(offers, share)(random); left > 0; --left) {
      registers[unfilled[(random() >> 32) * open >> 32]] = value;
    }
    unfilled.erase(std::remove_if(unfilled.begin(), unfilled.end(),
                                  [&](u32 index) { return registers[index] != 0; }),
                   unfilled.end());
  }
  return sketch;
}

}  // namespace

std::vector<Sketch> draw_sets(const std::vector<u64> &sizes, const std::vector<u64> &precisions,
                              std::mt19937_64 &random) {
  const Shape finest =
      Shape::of(static_cast<int>(*std::max_element(precisions.begin(), precisions.end())));
  std::vector<Sketch> sets(precisions.size());
  for (SetMask region = 1; region <= sizes.size(); ++region) {
    const Sketch values = draw_region(sizes[region - 1], finest, random);
    for_each_set(region, [&](int set) { sets.at(set).merge(*values); });
  }
  for (size_t set = 0; set < sets.size(); ++set) {
    sets[set].reduce(static_cast<int>(precisions[set]));
  }
  return sets;
}

}  // namespace llbeta
