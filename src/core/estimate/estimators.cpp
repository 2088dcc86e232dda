#include "core/estimate/estimators.hpp"

#include <cmath>

#include "core/names.hpp"
#include "core/storage/encoding.hpp"

namespace llbeta {
namespace {

constexpr double kAlphaAtInfinity = 0.5 / M_LN2;

// Ertl's sigma and tau: what empty and full registers would have held without their limits.
double sigma(double share) {
  double sum = share;
  for (double weight = 1, before = -1; sum != before; weight *= 2) {
    share *= share;
    before = sum;
    sum += share * weight;
  }
  return sum;
}

double tau(double share) {
  if (share == 0) {
    return 0;
  }
  double sum = 1 - share;
  for (double weight = 0.5, before = -1; sum != before; weight /= 2) {
    share = std::sqrt(share);
    before = sum;
    sum -= (1 - share) * (1 - share) * weight;
  }
  return sum / 3;
}

// A full register weighs half as much again as it should, so formula (2) reads low by a third of
// their share of the sum. One stray full register, such as the empty string's, is no saturation.
bool has_saturated(const Histogram &histogram, const Shape &shape) {
  if (shape.cap == kNoCap) {
    return false;
  }
  const double full_share = std::ldexp(histogram[shape.cap], -shape.cap) / harmonic_sum(histogram);
  return full_share / 3 > 0.02 * standard_error(shape.precision);
}

double estimate_by(Method method, const Histogram &histogram, const Shape &shape) {
  switch (method) {
    case Method::beta:
      return beta_estimate(histogram, shape.precision, published_beta(shape.precision));
    case Method::classic:
      return classic_estimate(histogram, shape.precision);
    default:
      return estimate_registers(histogram, shape);
  }
}

}  // namespace

Method method_named(std::string_view name) {
  if (is_name(name, "auto")) {
    return Method::automatic;
  }
  if (is_name(name, "beta")) {
    return Method::beta;
  }
  if (is_name(name, "hll")) {
    return Method::classic;
  }
  fail(Fault::invalid_argument, "The methods are auto, beta and hll.", "unknown method \"%.*s\"",
       quoted_length(name), name.data());
}

double raw_estimate(const Histogram &histogram, int precision) {
  const double m = register_count(precision);
  return alpha(precision) * m * m / harmonic_sum(histogram);
}

double linear_count(double hit, double space) { return space * -std::log1p(-hit / space); }

double classic_estimate(const Histogram &histogram, int precision) {
  const double m = register_count(precision);
  const double raw = raw_estimate(histogram, precision);
  return raw <= 2.5 * m && histogram[0] > 0 ? linear_count(m - histogram[0], m) : raw;
}

double ertl_estimate(const Histogram &histogram, int precision, int max_value) {
  const double m = register_count(precision);
  if (histogram[0] == m) {
    return 0;
  }
  double sum = m * tau(1 - histogram[max_value] / m);
  for (int value = max_value - 1; value > 0; --value) {
    sum = (sum + histogram[value]) / 2;
  }
  return kAlphaAtInfinity * m * m / (sum + m * sigma(histogram[0] / m));
}

double estimate_registers(const Histogram &histogram, const Shape &shape) {
  if (!has_saturated(histogram, shape)) {
    return beta_estimate(histogram, shape.precision, published_beta(shape.precision));
  }
  if (histogram[shape.cap] == shape.register_count()) {
    fail(Fault::out_of_range,
         "Its source's regwidth was too small for this many values. Rebuild it from the data.",
         "sketch is too saturated to estimate: all %u registers are at their cap of %d",
         shape.register_count(), shape.cap);
  }
  return ertl_estimate(histogram, shape.precision, shape.cap);
}

double estimate_tokens(u32 count, const Shape &shape) {
  return count == 0 ? 0 : std::rint(linear_count(count, token_space(shape)));
}

double estimate(const SketchData &sketch, Method method) {
  return method == Method::automatic && !sketch.has_registers()
             ? estimate_tokens(sketch.token_count, sketch.shape)
             : estimate_by(method, histogram_of(sketch), sketch.shape);
}

double estimate_stored(Bytes stored, Method method) {
  const Header header = read_header(stored);
  return method == Method::automatic && header.encoding == Encoding::tokens
             ? estimate_tokens(header.entries, header.shape)
             : estimate_by(method, histogram_of_stored(stored), header.shape);
}

std::int64_t rounded_count(double estimate) {
  if (!(estimate < 0x1p63)) {
    fail(Fault::out_of_range, "llbeta_estimate returns it as double precision.",
         "estimate of %g is out of range for type bigint", estimate);
  }
  return static_cast<std::int64_t>(std::rint(estimate));
}

double standard_error(int precision) { return 1.04 / std::sqrt(register_count(precision)); }

int precision_for(double relative_error) {
  for (int precision = kMinPrecision; precision <= kMaxPrecision; ++precision) {
    if (standard_error(precision) <= relative_error) {
      return precision;
    }
  }
  fail(Fault::invalid_argument, "The error is a fraction: 0.01 is one percent.",
       "relative error must be at least %.8f, which precision %d gives, not %g",
       standard_error(kMaxPrecision), kMaxPrecision, relative_error);
}

}  // namespace llbeta
