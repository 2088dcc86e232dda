// The joint likelihood of several sketches' registers, given the size of each region. For two
// sketches it is Ertl's (arXiv:1702.01284).
//
// Each region sends a Poisson number of values to a register, with mean rate = size / m. So the
// chance that the register is at most x[i] in every sketch i is
//
//   exp(-sum over regions S of rate[S] 2^-min(x[i] for i in S))
//
// Differences in each x[i] give the chance of exactly x. They come to that same term, times a
// factor for each group of sketches that hold one value above 0: the chance that each of the group
// is offered the value, by regions that lie in no sketch that holds less. Those factors are sums of
// positive terms here, since the differences themselves would cancel to noise.
#pragma once

#include "core/estimate/register_patterns.hpp"

namespace llbeta {

// Stands for an empty region, whose own logarithm and information are infinite.
constexpr double kNothing = 1e-4;

class JointLikelihood {
 public:
  struct Evaluation {
    double log_likelihood = 0;
    PerRegion score{};           // its gradient by the sizes
    RegionMatrix information{};  // Fisher's
  };

  // Keeps a reference to the patterns.
  JointLikelihood(const RegisterPatterns &patterns, int max_value);

  // No size is below kNothing.
  Evaluation evaluate(const PerRegion &sizes) const;
  // The most likely sizes, none negative, searching from `start`.
  PerRegion maximise(const PerRegion &start) const;
  // The covariance of that estimate when the regions have these sizes.
  RegionMatrix covariance(const PerRegion &sizes) const;

 private:
  using PerValue = std::array<double, kNoCap + 1>;

  PerValue chances_of_exceeding(SetMask sets, const PerRegion &rates) const;
  void add_group(Evaluation &sum, SetMask equal, SetMask higher, const PerRegion &rates,
                 const PerValue &higher_exceed) const;

  const RegisterPatterns &patterns_;
  int max_value_;
  PerValue offer_chances_{};
  PerValue excess_chances_{};
  // Over all registers, the chance that one value of the region would have raised some sketch's.
  PerRegion exposure_{};
};

}  // namespace llbeta
