// Confidence intervals for an estimate.
#pragma once

#include "core/sketch/sketch.hpp"

namespace llbeta {

struct Bounds {
  double lower;
  double estimate;
  double upper;
};

// These fail unless the confidence is strictly between 0 and 1.
Bounds bounds(const SketchData &sketch, double confidence);
Bounds register_bounds(const Histogram &histogram, const Shape &shape, double confidence);

// The variance that collisions leave in a count of tokens; zero where the count is called exact.
double token_count_variance(double count, const Shape &shape);

}  // namespace llbeta
