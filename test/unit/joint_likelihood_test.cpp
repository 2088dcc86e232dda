// The solver against the definition of the likelihood, worked out the slow way.
#include "core/estimate/joint_likelihood.hpp"

#include <cmath>

#include "core/estimate/newton_step.hpp"
#include "core/estimate/poisson.hpp"
#include "support/sets.hpp"

namespace llbeta {
namespace {

constexpr int kPrecision = 5;
constexpr int kRegisters = 1 << kPrecision;
// So low that every combination of values can be listed.
constexpr int kCap = 3;

using Values = std::array<int, kMostSets>;

long double chance_at_most(const Values &values, const PerRegion &sizes, SetMask all) {
  long double exponent = 0;
  for (SetMask region = 1; region <= all; ++region) {
    int least = kCap;
    for_each_set(region, [&](int set) { least = std::min(least, values[set]); });
    if (least < 0) {
      return 0;
    }
    exponent -= least == kCap ? 0 : std::ldexp(sizes[region] / kRegisters, -least);
  }
  return std::exp(exponent);
}

long double chance_of(const Values &values, const PerRegion &sizes, SetMask all) {
  long double chance = 0;
  for (SetMask lowered = 0; lowered <= all; ++lowered) {
    Values corner = values;
    for_each_set(lowered, [&](int set) { --corner[set]; });
    chance += (set_count(lowered) % 2 == 0 ? 1 : -1) * chance_at_most(corner, sizes, all);
  }
  return chance;
}

template <typename Function>
double derivative(Function function, PerRegion sizes, SetMask region) {
  constexpr double kStep = 1e-4;
  sizes[region] += kStep;
  const long double above = function(sizes);
  sizes[region] -= 2 * kStep;
  return (above - function(sizes)) / (2 * kStep);
}

class Likelihood : public SetsTest {
 protected:
  // Registers of that many sets, which have a few values in each region.
  SketchList capped_sets(int count, PerRegion &sizes) {
    for_each_subset(all_of(count),
                    [&](SetMask region) { sizes[region] = 1 + below(128 >> count); });
    Shape shape = Shape::of(kPrecision);
    shape.cap = kCap;
    SketchList list;
    for (const std::vector<Word> &keys : sets_with(sizes, count)) {
      Sketch capped = Sketch::with_zero_registers(shape);
      capped.merge(*sketch_of(Shape::of(kPrecision), keys));
      list.add(*capped);
    }
    return list;
  }
};

TEST_F(Likelihood, OccurrenceIsTheExponential) {
  for (int step = 0; step < 1400; ++step) {
    const double mean = 500 * std::pow(0.95, step);
    EXPECT_NEAR(occurrence(mean).none / std::exp(-mean), 1, 1e-15 * (1 + mean));
    EXPECT_NEAR(occurrence(mean).some / -std::expm1(-mean), 1, 1e-15);
  }
  EXPECT_EQ(occurrence(0).some, 0);
  EXPECT_EQ(occurrence(1e300).none, 0);
}

TEST_F(Likelihood, PatternsGiveTheHistogramOfEveryUnion) {
  PerRegion sizes{};
  const SketchList sets = capped_sets(kMostSets, sizes);
  const RegisterPatterns patterns(sets);
  for_each_subset(sets.all(), [&](SetMask some) {
    Sketch merged;
    for_each_set(some, [&](int set) { merged.merge(*sets.sketches[set]); });
    EXPECT_EQ(patterns.histogram_of_union(some), histogram_of(*merged));
  });
}

TEST_F(Likelihood, IsTheDifferencesOfTheDistributionFunction) {
  for (int count = 2; count <= kMostSets; ++count) {
    PerRegion sizes{};
    const SketchList sets = capped_sets(count, sizes);
    const auto log_likelihood = [&](const PerRegion &at) {
      long double sum = 0;
      for (int index = 0; index < kRegisters; ++index) {
        Values values{};
        for_each_set(sets.all(),
                     [&](int set) { values[set] = sets.sketches[set]->registers()[index]; });
        sum += std::log(chance_of(values, at, sets.all()));
      }
      return sum;
    };
    const RegisterPatterns patterns(sets);
    const auto actual = JointLikelihood(patterns, kCap).evaluate(sizes);
    EXPECT_NEAR(actual.log_likelihood, log_likelihood(sizes), 1e-9);
    for_each_subset(sets.all(), [&](SetMask region) {
      EXPECT_NEAR(actual.score[region], derivative(log_likelihood, sizes, region), 1e-7);
    });
  }
}

TEST_F(Likelihood, InformationIsTheVarianceOfTheScore) {
  for (int count = 2; count <= 4; ++count) {
    PerRegion sizes{};
    const SketchList sets = capped_sets(count, sizes);
    const SetMask all = sets.all();
    RegionMatrix expected{};
    for (int combination = 0; combination < 1 << 2 * count; ++combination) {
      Values values{};
      for_each_set(all, [&](int set) { values[set] = combination >> 2 * set & kCap; });
      const auto chance = [&](const PerRegion &at) { return chance_of(values, at, all); };
      PerRegion slopes{};
      for_each_subset(all, [&](SetMask each) { slopes[each] = derivative(chance, sizes, each); });
      const double weight = kRegisters / chance(sizes);
      for_each_subset(all, [&](SetMask row) {
        for_each_subset(all, [&](SetMask column) {
          expected[row][column] += weight * slopes[row] * slopes[column];
        });
      });
    }
    const RegisterPatterns patterns(sets);
    const auto actual = JointLikelihood(patterns, kCap).evaluate(sizes);
    for_each_subset(all, [&](SetMask row) {
      for_each_subset(all, [&](SetMask column) {
        EXPECT_NEAR(actual.information[row][column], expected[row][column], 1e-8);
      });
    });
  }
}

TEST_F(Likelihood, ItsMaximumIsTheSameFromAFarStartAndBeatsTheTruth) {
  for (int count = 2; count <= kMostSets; ++count) {
    PerRegion truth{};
    PerRegion far{};
    for_each_subset(all_of(count), [&](SetMask region) {
      truth[region] = set_count(region) == 1 || below(2) == 0 ? 500 + below(3000) : kNothing;
      far[region] = 10000;
    });
    SketchList sets;
    for (const std::vector<Word> &keys : sets_with(truth, count)) {
      sets.add(*sketch_of(Shape::of(11), keys));
    }
    const RegisterPatterns patterns(sets);
    const JointLikelihood likelihood(patterns, sets.common.max_value());
    const auto height_from = [&](const PerRegion &start) {
      PerRegion peak = likelihood.maximise(start);
      for_each_subset(sets.all(), [&](SetMask region) { peak[region] += kNothing; });
      return likelihood.evaluate(peak).log_likelihood;
    };
    EXPECT_GT(height_from(far), likelihood.evaluate(truth).log_likelihood);
    EXPECT_NEAR(height_from(far), height_from(truth), 0.01);
  }
}

// At the best step, a region above its limit has no slope left, and one at its limit slopes down.
TEST_F(Likelihood, AStepIsTheBestWithinItsLimits) {
  std::normal_distribution<double> normal;
  for (int round = 0; round < 40; ++round) {
    const SetMask all = all_of(2 + round % 4);
    RegionMatrix identity{};
    RegionMatrix root{};
    PerRegion score{};
    PerRegion lowest{};
    for_each_subset(all, [&](SetMask row) {
      identity[row][row] = 1;
      for_each_subset(all, [&](SetMask column) { root[row][column] = normal(random); });
      score[row] = 5 * normal(random);
      lowest[row] = std::min(normal(random), 0.0);
    });
    const RegionMatrix information = transformed_covariance(identity, root, all);
    const Step step = best_step(score, information, lowest, all);
    for_each_subset(all, [&](SetMask row) {
      double slope = score[row];
      for_each_subset(
          all, [&](SetMask column) { slope -= information[row][column] * step.change[column]; });
      EXPECT_GE(step.change[row], lowest[row]);
      EXPECT_LT(step.change[row] == lowest[row] ? slope : std::abs(slope), 1e-5);
    });
  }
}

}  // namespace
}  // namespace llbeta
