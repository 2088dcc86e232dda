#include "core/estimate/register_regions.hpp"

#include <cmath>

#include "core/estimate/estimators.hpp"
#include "core/estimate/token_regions.hpp"

namespace llbeta {

RegisterRegions::RegisterRegions(const SketchList &sets)
    : patterns_(sets),
      likelihood_(patterns_, sets.common.max_value()),
      small_(sets_with_tokens(sets)) {
  const SetMask all = sets.all();
  for_each_subset(all, [&](SetMask some) {
    unions_[some] = estimate_registers(patterns_.histogram_of_union(some), sets.common);
  });
  likeliest_ = likelihood_.maximise(by_inclusion_exclusion(unions_, all));
  // The likeliest size reads high by about 1 / m.
  for (double &size : likeliest_) {
    size /= 1 + 1.0 / sets.common.register_count();
  }
  keep_within_sets();

  sizes_ = likeliest_;
  if (small_ != 0) {
    known_ = regions_of_tokens(sets, small_);
    for_each_subset(small_, [&](SetMask part) { share_out(part); });
    for (double &size : sizes_) {
      size = std::max(size, 0.0);
    }
  }
}

// What sets share is never more than llbeta_estimate says of any of them, and is all of a set that
// has no other region.
void RegisterRegions::keep_within_sets() {
  const PerRegion found = likeliest_;
  for_each_subset(patterns_.all(), [&](SetMask region) {
    if (set_count(region) == 1) {
      return;
    }
    int smallest = __builtin_ctz(region);
    for_each_set(region, [&](int set) {
      smallest = set_estimate(set) <= set_estimate(smallest) ? set : smallest;
    });
    const bool is_whole_set = size_of_set(found, smallest) == found[region];
    likeliest_[region] =
        is_whole_set ? set_estimate(smallest) : std::min(found[region], set_estimate(smallest));
  });
}

// The part's size is known, so the registers need only split it among the large sets. What a region
// gains or loses by that, the region of the same large sets alone loses or gains.
void RegisterRegions::share_out(SetMask part) {
  const SetMask all = patterns_.all();
  const SetMask large = all & ~small_;
  double total = 0;
  const auto weigh = [&](SetMask region) {
    shares_[part | (region & large)] += likeliest_[region];
    total += likeliest_[region];
  };
  weigh(part);
  for_each_subset(large, [&](SetMask some) { weigh(part | some); });
  if (total == 0) {
    // Too few values for the registers to see. They are split as the rest of their sets are.
    for_each_subset(all, [&](SetMask region) {
      if ((region & part) != 0) {
        weigh(region);
      }
    });
  }
  sizes_[part] = known_[part];
  shares_[part] = 1;
  for_each_subset(large, [&](SetMask some) {
    const SetMask region = part | some;
    shares_[region] = total > 0 ? shares_[region] / total : 0;
    sizes_[region] = known_[part] * shares_[region];
    sizes_[some] += likeliest_[region] - sizes_[region];
    sizes_[part] -= sizes_[region];
    shares_[part] -= shares_[region];
  });
}

double RegisterRegions::resolution() const {
  return patterns_.register_count() / harmonic_sum(patterns_.histogram_of_union(patterns_.all()));
}

double RegisterRegions::ceiling(SetMask region) const {
  double most = (region & small_) != 0 ? known_[region & small_] : HUGE_VAL;
  for_each_set(region, [&](int set) { most = std::min(most, size_of_set(sizes_, set)); });
  return most;
}

RegionMatrix RegisterRegions::covariance(const PerRegion &truth) const {
  const RegionMatrix of_likeliest = likelihood_.covariance(truth);
  if (small_ == 0) {
    return of_likeliest;
  }
  // The derivatives of `share_out`.
  const SetMask all = patterns_.all();
  RegionMatrix jacobian{};
  for_each_subset(all, [&](SetMask region) {
    jacobian[region][region] += 1;
    for_each_subset(all, [&](SetMask source) {
      if ((region & small_) != 0 && (source & small_) == (region & small_)) {
        jacobian[region][source] -= shares_[region];
        jacobian[region & ~small_][source] += shares_[region];
      }
    });
  });
  return transformed_covariance(of_likeliest, jacobian, all);
}

}  // namespace llbeta
