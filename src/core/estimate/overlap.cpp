#include "core/estimate/overlap.hpp"

#include <cmath>

#include "core/estimate/bounds.hpp"
#include "core/estimate/estimators.hpp"

namespace llbeta {
namespace {

double total(const Parts &sizes) { return sizes[kOnlyA] + sizes[kOnlyB] + sizes[kShared]; }

Parts by_inclusion_exclusion(double a, double b, double either) {
  const double shared = std::clamp(a + b - either, 0.0, std::min(a, b));
  return {a - shared, b - shared, shared};
}

// The standard error of a function of the sizes that has this gradient.
double error_along(const Parts &gradient, const PartMatrix &covariance) {
  double variance = 0;
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) {
      variance += gradient[row] * covariance[row][column] * gradient[column];
    }
  }
  return variance > 0 ? std::sqrt(variance) : 0;
}

Overlap summarise(const Parts &sizes, const PartMatrix &covariance) {
  Overlap result{sizes, {}, 0, 0};
  const double either = total(sizes);
  if (either == 0) {
    return result;
  }
  const double a = sizes[kOnlyA] + sizes[kShared];
  const double b = sizes[kOnlyB] + sizes[kShared];
  // A part lies between nothing and its whole set, and 1.96 such errors span that.
  constexpr double kWidest = 1 / 1.96;
  const Parts wholes{a, b, std::min(a, b)};
  for (int part = 0; part < 3; ++part) {
    Parts unit{};
    unit[part] = 1;
    result.errors[part] = std::min(error_along(unit, covariance), kWidest * wholes[part]);
  }
  result.jaccard = sizes[kShared] / either;
  const double down = -result.jaccard / either;
  result.jaccard_error = std::min(error_along({down, down, down + 1 / either}, covariance),
                                  kWidest * wholes[kShared] / std::max(a, b));
  return result;
}

// The distinct token identities at the address width of `common`, in ascending order. This needs
// no common precision, so a coarse partner does not cost a fine sketch its exactness.
u32 *identities(const SketchData &sketch, const Shape &common, u32 &count) {
  auto *list = static_cast<u32 *>(allocate(sketch.token_count * sizeof(u32)));
  u32 *end = list;
  sketch.for_each_token([&](Token token) {
    *end++ = token_of(word_of(token, sketch.shape), common) >> token_identity_shift(common);
  });
  std::sort(list, end);
  count = std::unique(list, end) - list;
  return list;
}

bool tokens_suffice(const SketchData &a, const SketchData &b, const Shape &common) {
  return !a.has_registers() && !b.has_registers() &&
         a.token_count + b.token_count < token_space(common);
}

Overlap overlap_of_tokens(const SketchData &a, const SketchData &b, const Shape &common) {
  u32 in_a = 0;
  u32 in_b = 0;
  u32 *list_a = identities(a, common, in_a);
  u32 *list_b = identities(b, common, in_b);
  u32 in_both = 0;
  for (u32 i = 0, j = 0; i < in_a && j < in_b;) {
    const u32 left = list_a[i];
    const u32 right = list_b[j];
    in_both += static_cast<u32>(left == right);
    i += static_cast<u32>(left <= right);
    j += static_cast<u32>(right <= left);
  }
  deallocate(list_a);
  deallocate(list_b);

  const Parts sizes =
      by_inclusion_exclusion(estimate_tokens(in_a, common), estimate_tokens(in_b, common),
                             estimate_tokens(in_a + in_b - in_both, common));
  // Linear counts of two sets covary by the variance of a count of their intersection.
  const double either = token_count_variance(total(sizes), common);
  const double all_a = token_count_variance(sizes[kOnlyA] + sizes[kShared], common);
  const double all_b = token_count_variance(sizes[kOnlyB] + sizes[kShared], common);
  const double shared = token_count_variance(sizes[kShared], common);
  const double across = either - all_a - all_b + shared;
  return summarise(sizes, {{{either - all_b, across, -across},
                            {across, either - all_a, -across},
                            {-across, -across, across + shared}}});
}

// Where one set's size is known, the registers need only split it, and its total has no error.
void pin_set(Parts &sizes, PartMatrix &covariance, Part own, double known) {
  const double estimated = sizes[own] + sizes[kShared];
  const double share = estimated > 0 ? sizes[kShared] / estimated : 0;
  const Part other = own == kOnlyA ? kOnlyB : kOnlyA;
  sizes[other] = std::max(sizes[other] + sizes[kShared] - known * share, 0.0);
  sizes[kShared] = known * share;
  sizes[own] = known - sizes[kShared];

  PartMatrix jacobian{};
  jacobian[own][own] = share;
  jacobian[own][kShared] = share - 1;
  jacobian[kShared][own] = -share;
  jacobian[kShared][kShared] = 1 - share;
  jacobian[other][other] = 1;
  jacobian[other][own] = share;
  jacobian[other][kShared] = share;
  PartMatrix pinned{};
  for (int cell = 0; cell < 9; ++cell) {
    for (int term = 0; term < 9; ++term) {
      pinned[cell / 3][cell % 3] += jacobian[cell / 3][term / 3] * covariance[term / 3][term % 3] *
                                    jacobian[cell % 3][term % 3];
    }
  }
  covariance = pinned;
}

Sketch as_registers(const SketchData &sketch, const Shape &common) {
  Sketch expanded = Sketch::with_zero_registers(common);
  expanded.merge(sketch);
  return expanded;
}

Overlap overlap_of_registers(const SketchData &a, const SketchData &b, const Shape &common) {
  Sketch left = as_registers(a, common);
  Sketch right = as_registers(b, common);
  const JointLikelihood likelihood(left->registers(), right->registers(), common.register_count(),
                                   common.max_value());
  const double size_a = estimate(*left);
  const double size_b = estimate(*right);
  left.merge(*right);
  const Histogram of_union = histogram_of(*left);
  const double either = estimate_registers(of_union, common);
  left.release();
  right.release();

  Parts sizes = likelihood.maximise(by_inclusion_exclusion(size_a, size_b, either));
  // The likeliest size reads high by about 1 / m.
  for (double &size : sizes) {
    size /= 1 + 1.0 / common.register_count();
  }
  // What is shared is never more than llbeta_estimate says of either set, and all of a nested one.
  const double smaller = std::min(size_a, size_b);
  const bool is_nested = sizes[size_a < size_b ? kOnlyA : kOnlyB] == 0;
  sizes[kShared] = is_nested ? smaller : std::min(sizes[kShared], smaller);

  // It takes about this many values to change one register, so fewer can pass unseen.
  const double resolution = common.register_count() / harmonic_sum(of_union);
  PartMatrix covariance = likelihood.covariance(
      {std::max(sizes[kOnlyA], std::min(resolution, size_a)),
       std::max(sizes[kOnlyB], std::min(resolution, size_b)), sizes[kShared]});
  if (!a.has_registers()) {
    pin_set(sizes, covariance, kOnlyA, estimate(a));
  } else if (!b.has_registers()) {
    pin_set(sizes, covariance, kOnlyB, estimate(b));
  }
  return summarise(sizes, covariance);
}

// An empty partner says nothing of the other set, which keeps its own precision.
Overlap overlap_with_nothing(const SketchData &sketch, Part own) {
  constexpr double kOneDeviation = 0.6826894921;
  const Bounds range = bounds(sketch, kOneDeviation);
  Overlap result;
  result.sizes[own] = range.estimate;
  result.errors[own] = (range.upper - range.lower) / 2;
  return result;
}

}  // namespace

Overlap overlap(const SketchData &a, const SketchData &b) {
  const Shape common = common_shape(a.shape, b.shape);
  if (a.is_empty() || b.is_empty()) {
    return a.is_empty() ? overlap_with_nothing(b, kOnlyB) : overlap_with_nothing(a, kOnlyA);
  }
  return tokens_suffice(a, b, common) ? overlap_of_tokens(a, b, common)
                                      : overlap_of_registers(a, b, common);
}

}  // namespace llbeta
