#include "core/estimate/joint_likelihood.hpp"

#include "core/estimate/newton_step.hpp"
#include "core/estimate/poisson.hpp"
#include "core/estimate/register_law.hpp"

namespace llbeta {
namespace {

// The chance that each subset of `sets` is exactly those that get an offer, when offers go to the
// sets of each subset together at `chance` times its rate.
void spread_offers(PerRegion &reached, SetMask sets, const PerRegion &rates, double chance) {
  reached[0] = 1;
  for_each_subset(sets, [&](SetMask some) { reached[some] = 0; });
  for_each_subset(sets, [&](SetMask offered) {
    const Occurrence offer = occurrence(rates[offered] * chance);
    const auto spread = [&](SetMask before) {
      const double so_far = reached[before];
      reached[before] = so_far * offer.none;
      reached[before | offered] += so_far * offer.some;
    };
    for_each_subset(sets, spread);
    spread(0);
  });
}

// The chance that not all of `sets` have an offer, but that one more to `offered` would see to it.
double chance_of_completing(const PerRegion &reached, SetMask sets, SetMask offered) {
  double chance = 0;
  for_each_subset(offered, [&](SetMask missed) { chance += reached[sets & ~missed]; });
  return chance;
}

PerRegion at_least_nothing(PerRegion sizes) {
  for (double &size : sizes) {
    size = std::max(size, kNothing);
  }
  return sizes;
}

}  // namespace

JointLikelihood::JointLikelihood(const RegisterPatterns &patterns, int max_value)
    // Lumping together values that no register holds leaves the likelihood as it is.
    : patterns_(patterns), max_value_(std::min(max_value, patterns.highest_value() + 3)) {
  for (int value = 0; value <= max_value_; ++value) {
    offer_chances_[value] = offer_chance(value, max_value_);
    excess_chances_[value] = excess_chance(value, max_value_);
  }
  for_each_subset(patterns.all(), [&](SetMask region) {
    const Histogram least = patterns.histogram_of_least(region);
    for (int value = max_value_; value >= 0; --value) {
      exposure_[region] += least[value] * excess_chances_[value];
    }
  });
}

// That each of the sets is offered more than the value, by regions that lie in no other set.
JointLikelihood::PerValue JointLikelihood::chances_of_exceeding(SetMask sets,
                                                                const PerRegion &rates) const {
  PerValue chances{};
  PerRegion reached;
  for (int value = 1; value <= max_value_; ++value) {
    spread_offers(reached, sets, rates, excess_chances_[value]);
    chances[value] = reached[sets];
  }
  return chances;
}

// Adds the factors of one group at every value: as often as they were seen to the likelihood, and
// as often as they are expected to the information.
void JointLikelihood::add_group(Evaluation &sum, SetMask equal, SetMask higher,
                                const PerRegion &rates, const PerValue &higher_exceed) const {
  // The factor sees a region only by its part within the group.
  const SetMask not_lower = equal | higher;
  PerRegion part_rates{};
  double rate_into_group = 0;
  double rate_into_lower = 0;
  for_each_subset(patterns_.all(), [&](SetMask region) {
    if (!is_within(region, not_lower)) {
      rate_into_lower += rates[region];
    } else if ((region & equal) != 0) {
      part_rates[region & equal] += rates[region];
      rate_into_group += rates[region];
    }
  });

  PerRegion score{};
  RegionMatrix information;
  for_each_subset(equal, [&](SetMask part) { information[part] = {}; });
  PerRegion reached;
  PerRegion slopes;
  for (int value = 1; value <= max_value_; ++value) {
    const double seen = patterns_.count(value, equal, higher);
    const double too_high =
        rate_into_lower * excess_chances_[value - 1] + rate_into_group * excess_chances_[value];
    const double others_fit = occurrence(too_high).none * higher_exceed[value];
    if (seen == 0 && others_fit == 0) {
      continue;
    }
    const double offer = offer_chances_[value];
    spread_offers(reached, equal, part_rates, offer);
    const double factor = reached[equal];
    sum.log_likelihood += seen == 0 ? 0 : seen * std::log(factor);
    for_each_subset(equal, [&](SetMask part) {
      slopes[part] = offer * chance_of_completing(reached, equal, part) / factor;
      score[part] += seen * slopes[part];
    });
    // Minus the second derivative of the factor's logarithm.
    const double expected = others_fit * factor;
    for_each_subset(equal, [&](SetMask row) {
      for_each_subset(equal, [&](SetMask column) {
        const double bend = slopes[row] + slopes[column] - slopes[row | column];
        information[row][column] += expected * (slopes[row] * slopes[column] + offer * bend);
      });
    });
  }

  for_each_subset(not_lower, [&](SetMask row) {
    if ((row & equal) != 0) {
      sum.score[row] += score[row & equal];
      for_each_subset(not_lower, [&](SetMask column) {
        sum.information[row][column] += information[row & equal][column & equal];
      });
    }
  });
}

JointLikelihood::Evaluation JointLikelihood::evaluate(const PerRegion &sizes) const {
  check_interrupts();
  const SetMask all = patterns_.all();
  const double m = patterns_.register_count();
  Evaluation result;
  PerRegion rates{};
  for_each_subset(all, [&](SetMask region) {
    rates[region] = sizes[region] / m;
    result.log_likelihood -= rates[region] * exposure_[region];
    result.score[region] = -exposure_[region];
  });
  for (SetMask higher = 0; higher < all; ++higher) {
    const PerValue exceed = chances_of_exceeding(higher, rates);
    for_each_subset(all & ~higher,
                    [&](SetMask equal) { add_group(result, equal, higher, rates, exceed); });
  }
  // From rates in one register to sizes over all of them.
  for_each_subset(all, [&](SetMask row) {
    result.score[row] /= m;
    for_each_subset(all, [&](SetMask column) { result.information[row][column] /= m; });
  });
  return result;
}

// Fisher scoring, halving a step until it gains.
PerRegion JointLikelihood::maximise(const PerRegion &start) const {
  constexpr int kMostEvaluations = 60;
  constexpr double kNegligibleGain = 1e-5;  // under a hundredth of a standard error
  const SetMask all = patterns_.all();
  PerRegion sizes = at_least_nothing(start);
  const auto step_from = [&](const Evaluation &at) {
    PerRegion lowest{};
    for_each_subset(all, [&](SetMask region) { lowest[region] = kNothing - sizes[region]; });
    return best_step(at.score, at.information, lowest, all);
  };
  Evaluation here = evaluate(sizes);
  Step step = step_from(here);
  double length = 1;
  for (int round = 0; round < kMostEvaluations && step.gain * length > kNegligibleGain; ++round) {
    PerRegion trial = sizes;
    for_each_subset(all, [&](SetMask region) {
      trial[region] = std::max(sizes[region] + length * step.change[region], kNothing);
    });
    const Evaluation there = evaluate(trial);
    if (there.log_likelihood > here.log_likelihood) {
      sizes = trial;
      here = there;
      step = step_from(here);
      length = 1;
    } else {
      length /= 2;
    }
  }
  for (double &size : sizes) {
    size = size < 100 * kNothing ? 0 : size;
  }
  return sizes;
}

RegionMatrix JointLikelihood::covariance(const PerRegion &sizes) const {
  RegionMatrix result = inverse(evaluate(at_least_nothing(sizes)).information, patterns_.all());
  // The Poisson model makes each size random, with that variance; ours are fixed.
  for_each_subset(patterns_.all(),
                  [&](SetMask region) { result[region][region] -= sizes[region]; });
  return result;
}

}  // namespace llbeta
