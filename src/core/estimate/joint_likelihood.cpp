#include "core/estimate/joint_likelihood.hpp"

#include "core/estimate/register_law.hpp"

namespace llbeta {
namespace {

// Stands for an empty part, whose own logarithm and information are infinite.
constexpr double kNothing = 1e-4;

struct PairChance {
  double probability;
  double log_probability;
  Parts score;
};

// The lower register is the larger of the shared part's value and its own part's. The higher one
// can only have come from its own part.
PairChance unequal_chance(const ValueChance &lower, const ValueChance &higher, bool a_is_lower) {
  return {lower.probability * higher.probability,
          lower.log_probability + higher.log_probability,
          {a_is_lower ? lower.score : higher.score, a_is_lower ? higher.score : lower.score,
           lower.score}};
}

// No part offers more, and either the shared part or both of the others offer the value.
PairChance equal_chance(const Parts &rates, int value, int max_value) {
  const double excess = excess_chance(value, max_value);
  double log_probability = -(rates[kOnlyA] + rates[kOnlyB] + rates[kShared]) * excess;
  Parts score{-excess, -excess, -excess};
  if (value > 0) {
    const double offer = offer_chance(value, max_value);
    const double a = -std::expm1(-rates[kOnlyA] * offer);
    const double b = -std::expm1(-rates[kOnlyB] * offer);
    const double shared = -std::expm1(-rates[kShared] * offer);
    const double offered = shared + (1 - shared) * a * b;
    const double slope = offer * (1 - shared) / offered;
    log_probability += std::log(offered);
    score[kOnlyA] += slope * (1 - a) * b;
    score[kOnlyB] += slope * (1 - b) * a;
    score[kShared] += slope * (1 - a * b);
  }
  return {std::exp(log_probability), log_probability, score};
}

// Gauss-Jordan; a positive definite matrix needs no pivoting. The ridge keeps it definite where the
// registers cannot tell two parts apart.
Parts solve(PartMatrix matrix, Parts right) {
  for (int i = 0; i < 3; ++i) {
    matrix[i][i] = matrix[i][i] * (1 + 1e-10) + 1e-200;
  }
  for (int pivot = 0; pivot < 3; ++pivot) {
    for (int row = 0; row < 3; ++row) {
      const double factor = row == pivot ? 0 : matrix[row][pivot] / matrix[pivot][pivot];
      for (int column = 0; column < 3; ++column) {
        matrix[row][column] -= factor * matrix[pivot][column];
      }
      right[row] -= factor * right[pivot];
    }
  }
  return {right[0] / matrix[0][0], right[1] / matrix[1][1], right[2] / matrix[2][2]};
}

struct Step {
  Parts change{};
  double gain = 0;
};

// The Newton step when the parts whose bits are set in `emptied` are sent to nothing.
Parts step_emptying(int emptied, const Parts &sizes, Parts score, PartMatrix information) {
  for (int part = 0; part < 3; ++part) {
    if ((emptied >> part & 1) != 0) {
      information[part] = {};
      information[part][part] = 1;
      score[part] = kNothing - sizes[part];
    }
  }
  return solve(information, score);
}

// The best step that leaves no part negative: three parts have only eight ways to touch zero.
Step best_step(const Parts &sizes, const Parts &score, const PartMatrix &information) {
  Step best;
  for (int emptied = 0; emptied < 8; ++emptied) {
    Step step{step_emptying(emptied, sizes, score, information), 0};
    for (int part = 0; part < 3; ++part) {
      if ((emptied >> part & 1) != 0 || step.change[part] < kNothing - sizes[part]) {
        step.change[part] = kNothing - sizes[part];
      }
    }
    for (int row = 0; row < 3; ++row) {
      step.gain += score[row] * step.change[row];
      for (int column = 0; column < 3; ++column) {
        step.gain -= step.change[row] * information[row][column] * step.change[column] / 2;
      }
    }
    if (step.gain > best.gain) {
      best = step;
    }
  }
  return best;
}

Parts at_least_nothing(Parts sizes) {
  for (double &size : sizes) {
    size = std::max(size, kNothing);
  }
  return sizes;
}

}  // namespace

JointLikelihood::JointLikelihood(const u8 *a, const u8 *b, u32 size, int max_value) : size_(size) {
  int highest = 0;
  for (u32 index = 0; index < size; ++index) {
    ++pairs_[a[index]][b[index]];
    highest = std::max<int>({highest, a[index], b[index]});
  }
  // Lumping together values that no register holds leaves the likelihood as it is.
  max_value_ = std::min(max_value, highest + 3);
}

JointLikelihood::Evaluation JointLikelihood::evaluate(const Parts &sizes) const {
  const Parts rates{sizes[kOnlyA] / size_, sizes[kOnlyB] / size_, sizes[kShared] / size_};
  struct Laws {
    ValueChance only_a, only_b, all_a, all_b;
  };
  std::array<Laws, 64> laws;
  for (int value = 0; value <= max_value_; ++value) {
    laws[value] = {value_chance(rates[kOnlyA], value, max_value_),
                   value_chance(rates[kOnlyB], value, max_value_),
                   value_chance(rates[kOnlyA] + rates[kShared], value, max_value_),
                   value_chance(rates[kOnlyB] + rates[kShared], value, max_value_)};
  }

  Evaluation result;
  for (int a = 0; a <= max_value_; ++a) {
    for (int b = 0; b <= max_value_; ++b) {
      const PairChance chance = a < b   ? unequal_chance(laws[a].all_a, laws[b].only_b, true)
                                : b < a ? unequal_chance(laws[b].all_b, laws[a].only_a, false)
                                        : equal_chance(rates, a, max_value_);
      const double seen = pairs_[a][b];
      result.log_likelihood += seen * chance.log_probability;
      for (int row = 0; row < 3; ++row) {
        result.score[row] += seen * chance.score[row];
        const double weight = chance.probability * chance.score[row];
        for (int column = 0; column < 3; ++column) {
          result.information[row][column] += weight * chance.score[column];
        }
      }
    }
  }
  // From rates in one register to sizes over all of them.
  for (int row = 0; row < 3; ++row) {
    result.score[row] /= size_;
    for (double &entry : result.information[row]) {
      entry /= size_;
    }
  }
  return result;
}

// Fisher scoring, halving a step until it gains.
Parts JointLikelihood::maximise(const Parts &start) const {
  constexpr int kMostEvaluations = 60;
  constexpr double kNegligibleGain = 1e-5;  // under a hundredth of a standard error
  Parts sizes = at_least_nothing(start);
  Evaluation here = evaluate(sizes);
  Step step = best_step(sizes, here.score, here.information);
  double length = 1;
  for (int round = 0; round < kMostEvaluations && step.gain * length > kNegligibleGain; ++round) {
    Parts trial = sizes;
    for (int part = 0; part < 3; ++part) {
      trial[part] = std::max(sizes[part] + length * step.change[part], kNothing);
    }
    const Evaluation there = evaluate(trial);
    if (there.log_likelihood > here.log_likelihood) {
      sizes = trial;
      here = there;
      step = best_step(sizes, here.score, here.information);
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

PartMatrix JointLikelihood::covariance(const Parts &sizes) const {
  const PartMatrix information = evaluate(at_least_nothing(sizes)).information;
  PartMatrix inverse;
  for (int part = 0; part < 3; ++part) {
    Parts unit{};
    unit[part] = 1;
    inverse[part] = solve(information, unit);
    // The Poisson model makes each size random, with that variance; ours are fixed.
    inverse[part][part] -= sizes[part];
  }
  return inverse;
}

}  // namespace llbeta
