// Whether any of a Poisson number of events occurs.
#pragma once

#include <array>
#include <cmath>

namespace llbeta {

// They add up to 1, and each keeps its digits when it is small.
struct Occurrence {
  double none;  // exp(-mean)
  double some;
};

// The C library picks its exp by the processor, and they differ in the last bit. This is plain
// arithmetic, so the likeliest sizes are the same on all.
inline Occurrence occurrence(double mean) {
  constexpr double kCertain = 600;
  if (mean > kCertain) {
    return {0, 1};
  }
  constexpr auto kInverseFactorials = [] {
    std::array<double, 14> inverses{1};
    for (size_t n = 1; n < inverses.size(); ++n) {
      inverses[n] = inverses[n - 1] / n;
    }
    return inverses;
  }();
  const int halvings = static_cast<int>(std::rint(mean * M_LOG2E));
  const double rest = mean - halvings * M_LN2;
  double some = 0;
#pragma GCC unroll 16
  for (size_t n = kInverseFactorials.size() - 1; n > 0; --n) {
    some = rest * (kInverseFactorials[n] - some);
  }
  if (halvings == 0) {
    return {1 - some, some};
  }
  const double none = std::ldexp(1 - some, -halvings);
  return {none, 1 - none};
}

}  // namespace llbeta
