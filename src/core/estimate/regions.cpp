#include "core/estimate/regions.hpp"

namespace llbeta {

PerRegion by_inclusion_exclusion(const PerRegion &unions, SetMask all) {
  PerRegion sizes{};
  PerRegion unassigned = unions;
  // A region comes after every region that has more sets than its own.
  for_each_subset(all, [&](SetMask region) {
    double size = 0;
    for (SetMask some = 1; some <= region; ++some) {
      if (is_within(some, region)) {
        size += set_count(some) % 2 == 1 ? unions[some] : -unions[some];
      }
    }
    for_each_subset(all & ~region, [&](SetMask more) { size -= sizes[region | more]; });
    for_each_set(region, [&](int set) { size = std::clamp(size, 0.0, unassigned[only(set)]); });
    for_each_set(region, [&](int set) { unassigned[only(set)] -= size; });
    sizes[region] = size;
  });
  return sizes;
}

double size_of_set(const PerRegion &sizes, int set) {
  double size = 0;
  for (SetMask region = 1; region < sizes.size(); ++region) {
    size += is_within(only(set), region) ? sizes[region] : 0;
  }
  return size;
}

RegionMatrix transformed_covariance(const RegionMatrix &covariance, const RegionMatrix &jacobian,
                                    SetMask all) {
  const auto times_transpose = [&](const RegionMatrix &left, const RegionMatrix &right) {
    RegionMatrix product{};
    for (SetMask row = 1; row <= all; ++row) {
      for (SetMask column = 1; column <= all; ++column) {
        for (SetMask term = 1; term <= all; ++term) {
          product[row][column] += left[row][term] * right[column][term];
        }
      }
    }
    return product;
  };
  return times_transpose(times_transpose(jacobian, covariance), jacobian);
}

}  // namespace llbeta
