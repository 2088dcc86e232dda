// The distribution of one register when the number of its values is Poisson with mean `rate`.
// Registers are then independent, which is what error bars and overlaps build on.
#pragma once

#include <algorithm>
#include <cmath>

namespace llbeta {

struct ValueChance {
  double probability;
  double log_probability;
  double score;  // the derivative of log_probability by the rate
};

// The chance that a hash offers exactly `value` (above 0), where max_value takes all that is more.
inline double offer_chance(int value, int max_value) {
  return std::ldexp(1.0, -std::min(value, max_value - 1));
}

// The chance that a hash offers more than `value`.
inline double excess_chance(int value, int max_value) {
  return value < max_value ? std::ldexp(1.0, -value) : 0;
}

inline ValueChance value_chance(double rate, int value, int max_value) {
  const double excess = excess_chance(value, max_value);
  double log_probability = -rate * excess;
  double score = -excess;
  if (value > 0) {
    const double offer = offer_chance(value, max_value);
    const double offered = -std::expm1(-rate * offer);
    log_probability += std::log(offered);
    score += offer * (1 - offered) / offered;
  }
  return {std::exp(log_probability), log_probability, score};
}

}  // namespace llbeta
