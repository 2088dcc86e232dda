// How two sets overlap, from their sketches.
#pragma once

#include "core/estimate/joint_likelihood.hpp"
#include "core/sketch/sketch.hpp"

namespace llbeta {

struct Overlap {
  Parts sizes{};
  Parts errors{};      // standard errors, in values
  double jaccard = 0;  // 0 for two empty sets
  double jaccard_error = 0;
};

// Fails if the sketches could not be merged.
Overlap overlap(const SketchData &a, const SketchData &b);

}  // namespace llbeta
