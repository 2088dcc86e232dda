// The paper's formula (2), for m registers M[i] of which z are zero:
//
//   E = alpha m (m - z) / (beta(m, z) + sum of 2^-M[i])
#pragma once

#include "core/estimate/beta_coefficients.hpp"
#include "core/sketch/kernels.hpp"

namespace llbeta {

inline double register_count(int precision) { return static_cast<double>(u32{1} << precision); }

double alpha(int precision);
// The sum of 2^-M[i].
double harmonic_sum(const Histogram &histogram);

double beta_estimate(const Histogram &histogram, int precision, const BetaCoefficients &beta);

}  // namespace llbeta
