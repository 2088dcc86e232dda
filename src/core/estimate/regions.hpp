// The regions of a Venn diagram, and figures for each of them.
#pragma once

#include <array>

#include "core/sketch/sketch.hpp"

namespace llbeta {

// The work grows sixfold with each sketch, and the regions are already noisy at five.
constexpr int kMostSets = 5;

// A bit for each set. As a region, it is the values that are in those sets and in no other.
using SetMask = u32;

constexpr SetMask only(int set) { return SetMask{1} << set; }
constexpr SetMask all_of(int sets) { return only(sets) - 1; }
constexpr bool is_within(SetMask some, SetMask all) { return (some & ~all) == 0; }
constexpr int set_count(SetMask mask) { return __builtin_popcount(mask); }

template <typename Visit>
void for_each_set(SetMask mask, Visit visit) {
  for (; mask != 0; mask &= mask - 1) {
    visit(__builtin_ctz(mask));
  }
}

// Visits each subset but the empty one, from `mask` itself down.
template <typename Visit>
void for_each_subset(SetMask mask, Visit visit) {
  for (SetMask subset = mask; subset != 0; subset = (subset - 1) & mask) {
    visit(subset);
  }
}

// Indexed by SetMask.
using PerRegion = std::array<double, only(kMostSets)>;
using RegionMatrix = std::array<PerRegion, only(kMostSets)>;

// The sets of one diagram.
struct SketchList {
  std::array<const SketchData *, kMostSets> sketches{};
  int count = 0;
  Shape common;  // the shape of their union

  // Fails if the sketch could not be merged with the others.
  void add(const SketchData &sketch) {
    common = count == 0 ? sketch.shape : common_shape(common, sketch.shape);
    sketches[count++] = &sketch;
  }
  SetMask all() const { return all_of(count); }
};

// The size of each region, from the size of the union of each choice of the sets in `all`. Where
// those are estimates that no real sets could have, no region is made negative, and each set's
// regions still add up to its size.
PerRegion by_inclusion_exclusion(const PerRegion &unions, SetMask all);

// The sum of the regions that lie in that set.
double size_of_set(const PerRegion &sizes, int set);

// Of each function of the regions whose gradient is a row of `jacobian`.
RegionMatrix transformed_covariance(const RegionMatrix &covariance, const RegionMatrix &jacobian,
                                    SetMask all);

}  // namespace llbeta
