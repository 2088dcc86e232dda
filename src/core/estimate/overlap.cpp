#include "core/estimate/overlap.hpp"

#include <cmath>

#include "core/estimate/bounds.hpp"
#include "core/estimate/register_regions.hpp"
#include "core/estimate/token_regions.hpp"

namespace llbeta {
namespace {

constexpr SetMask region_of(int part) { return part + 1; }

// The standard error of a function of the sizes that has this gradient.
double error_along(const Parts &gradient, const RegionMatrix &covariance) {
  double variance = 0;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      variance += gradient[row] * covariance[region_of(row)][region_of(column)] * gradient[column];
    }
  }
  return variance > 0 ? std::sqrt(variance) : 0;
}

Overlap summarise(const PerRegion &regions, const RegionMatrix &covariance) {
  const Parts sizes{regions[region_of(kOnlyA)], regions[region_of(kOnlyB)],
                    regions[region_of(kShared)]};
  Overlap result{sizes, {}, 0, 0};
  const double either = sizes[kOnlyA] + sizes[kOnlyB] + sizes[kShared];
  if (either == 0) {
    return result;
  }
  const double a = sizes[kOnlyA] + sizes[kShared];
  const double b = sizes[kOnlyB] + sizes[kShared];
  // A part lies between nothing and its whole set, and 1.96 such errors span that.
  constexpr double kWidest = 1 / 1.96;
  const Parts wholes{a, b, std::min(a, b)};
  for (int part = 0; part < 3; ++part) {
    Parts unit{};
    unit[part] = 1;
    result.errors[part] = std::min(error_along(unit, covariance), kWidest * wholes[part]);
  }
  result.jaccard = sizes[kShared] / either;
  const double down = -result.jaccard / either;
  result.jaccard_error = std::min(error_along({down, down, down + 1 / either}, covariance),
                                  kWidest * wholes[kShared] / std::max(a, b));
  return result;
}

Overlap overlap_of_tokens(const SketchList &pair) {
  const PerRegion sizes = regions_of_tokens(pair, pair.all());
  return summarise(sizes, covariance_of_tokens(pair, sizes, token_count_variance));
}

Overlap overlap_of_registers(const SketchList &pair) {
  RegisterRegions regions(pair);
  // A set that looks nested may hold a few values of its own.
  const double unseen = regions.resolution();
  PerRegion truth = regions.likeliest();
  for (int set = 0; set < pair.count; ++set) {
    truth[only(set)] = std::max(truth[only(set)], std::min(unseen, regions.set_estimate(set)));
  }
  const Overlap result = summarise(regions.sizes(), regions.covariance(truth));
  regions.release();
  return result;
}

// An empty partner says nothing of the other set, which keeps its own precision.
Overlap overlap_with_nothing(const SketchData &sketch, Part own) {
  const Measurement size = measure(sketch);
  Overlap result;
  result.sizes[own] = size.estimate;
  result.errors[own] = size.error;
  return result;
}

}  // namespace

Overlap overlap(const SketchData &a, const SketchData &b) {
  SketchList pair;
  pair.add(a);
  pair.add(b);
  if (a.is_empty() || b.is_empty()) {
    return a.is_empty() ? overlap_with_nothing(b, kOnlyB) : overlap_with_nothing(a, kOnlyA);
  }
  return sets_with_tokens(pair) == pair.all() ? overlap_of_tokens(pair)
                                              : overlap_of_registers(pair);
}

}  // namespace llbeta
