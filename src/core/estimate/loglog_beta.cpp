#include "core/estimate/loglog_beta.hpp"

#include <cmath>

namespace llbeta {

double alpha(int precision) {
  switch (precision) {
    case 4:
      return 0.673;
    case 5:
      return 0.697;
    case 6:
      return 0.709;
    default:
      return 0.7213 / (1 + 1.079 / register_count(precision));
  }
}

double harmonic_sum(const Histogram &histogram) {
  double sum = 0;
  for (size_t value = histogram.size(); value-- > 0;) {
    sum = sum / 2 + histogram[value];
  }
  return sum;
}

double beta_estimate(const Histogram &histogram, int precision, const BetaCoefficients &beta) {
  const double m = register_count(precision);
  const double zeros = histogram[0];
  if (zeros == m) {
    return 0;
  }
  const double log_zeros = std::log(zeros + 1);
  double powers = 0;
  for (size_t k = beta.size() - 1; k > 0; --k) {
    powers = (powers + beta[k]) * log_zeros;
  }
  return alpha(precision) * m * (m - zeros) / (beta[0] * zeros + powers + harmonic_sum(histogram));
}

}  // namespace llbeta
