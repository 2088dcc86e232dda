// The joint maximum-likelihood estimate for two register arrays (Ertl, arXiv:1702.01284).
#pragma once

#include <array>

#include "core/bytes.hpp"

namespace llbeta {

// One figure for each of three disjoint sets.
enum Part : u8 { kOnlyA, kOnlyB, kShared };
using Parts = std::array<double, 3>;
using PartMatrix = std::array<Parts, 3>;

class JointLikelihood {
 public:
  JointLikelihood(const u8 *a, const u8 *b, u32 size, int max_value);

  // The most likely sizes, none negative, searching from `start`.
  Parts maximise(const Parts &start) const;
  // The covariance of that estimate when the sets have these sizes.
  PartMatrix covariance(const Parts &sizes) const;

 private:
  struct Evaluation {
    double log_likelihood = 0;
    Parts score{};
    PartMatrix information{};  // Fisher's
  };

  Evaluation evaluate(const Parts &sizes) const;

  std::array<std::array<u32, 64>, 64> pairs_{};
  double size_;
  int max_value_;
};

}  // namespace llbeta
