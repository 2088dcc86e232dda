#include <cmath>
#include <numeric>

#include "core/estimate/bounds.hpp"
#include "core/estimate/estimators.hpp"
#include "core/estimate/mmv.hpp"
#include "core/estimate/overlap.hpp"
#include "support/fixture.hpp"

namespace llbeta {
namespace {

using Estimators = CoreTest;

// Formula (2), term by term as the paper writes it.
double formula_two(const SketchData &sketch) {
  const int precision = sketch.shape.precision;
  const double m = std::pow(2, precision);
  double zeros = 0;
  double sum = 0;
  for (u32 index = 0; index < sketch.shape.register_count(); ++index) {
    zeros += sketch.registers()[index] == 0 ? 1 : 0;
    sum += std::pow(2, -sketch.registers()[index]);
  }
  double beta = published_beta(precision)[0] * zeros;
  for (int power = 1; power < 8; ++power) {
    beta += published_beta(precision)[power] * std::pow(std::log(zeros + 1), power);
  }
  const double small_alphas[] = {0.673, 0.697, 0.709};
  const double alpha = precision < 7 ? small_alphas[precision - 4] : 0.7213 / (1 + 1.079 / m);
  return alpha * m * (m - zeros) / (beta + sum);
}

Sketch all_registers_at(Shape shape, int value) {
  Sketch sketch = Sketch::with_zero_registers(shape);
  std::memset(sketch->registers(), value, shape.register_count());
  return sketch;
}

TEST_F(Estimators, RegistersAreEstimatedByFormulaTwo) {
  for (int precision = kMinPrecision; precision <= kMaxPrecision; ++precision) {
    for (const size_t count : {1, 2, 5, 12, 300, 50000}) {
      Sketch sketch = sketch_of(Shape::of(precision), random_words(count));
      const double before_expanding = estimate(*sketch, Method::beta);
      sketch.use_registers();
      ASSERT_NEAR(estimate(*sketch) / formula_two(*sketch), 1, 1e-9) << precision << " " << count;
      ASSERT_EQ(estimate(*sketch), before_expanding);
    }
  }
}

TEST_F(Estimators, SmallSetsAreExactAndSmall) {
  Sketch sketch = Sketch::empty(Shape::of(14));
  for (u32 count = 0; count <= 1792; ++count) {
    ASSERT_EQ(estimate(*sketch), count);
    ASSERT_EQ(stored(sketch).size(), 12 + 4 * count);
    sketch.add(random());
  }
  EXPECT_TRUE(sketch->has_registers());
}

TEST_F(Estimators, AHashOfZeroCounts) {
  Sketch sketch = Sketch::empty(Shape::of(14));
  sketch.add(0);
  EXPECT_EQ(estimate(*sketch), 1);
  sketch.use_registers();
  EXPECT_EQ(rounded_count(estimate(*sketch)), 1);
}

TEST_F(Estimators, FullRegistersGiveAFiniteEstimateAndNoWrappedCount) {
  for (int precision = kMinPrecision; precision <= kMaxPrecision; ++precision) {
    const Shape shape = Shape::of(precision);
    const double count = estimate(*all_registers_at(shape, shape.max_value()));
    EXPECT_TRUE(std::isfinite(count) && count > 0x1p63);
    EXPECT_TRUE(fails(Fault::out_of_range, "bigint", [&] { rounded_count(count); }));
  }
}

TEST_F(Estimators, NarrowRegistersAreCorrectedUntilAllAreFull) {
  Shape narrow = Shape::of(11);
  narrow.cap = 7;
  Sketch sketch = Sketch::with_zero_registers(narrow);
  sketch.merge(*sketch_of(Shape::of(11), random_words(300000)));
  EXPECT_LT(estimate(*sketch, Method::beta), 0.7 * 300000);
  EXPECT_NEAR(estimate(*sketch), 300000, 0.1 * 300000);
  EXPECT_TRUE(
      fails(Fault::out_of_range, "saturated", [&] { estimate(*all_registers_at(narrow, 7)); }));
}

TEST_F(Estimators, PrecisionForIsTheSmallestThatIsEnough) {
  for (int precision = kMinPrecision; precision < kMaxPrecision; ++precision) {
    const double error = 1.04 / std::sqrt(1 << precision);
    EXPECT_EQ(precision_for(error), precision);
    EXPECT_EQ(precision_for(error * 0.999), precision + 1);
  }
  for (const double impossible : {0.002, 0.0, -1.0, std::nan("")}) {
    EXPECT_TRUE(fails(Fault::invalid_argument, "at least", [&] { precision_for(impossible); }));
  }
}

TEST_F(Estimators, MmvIsFormulaFourInAnyOrder) {
  for (const size_t count : {1, 100, 3000, 100000}) {
    const std::vector<Word> words = random_words(count);
    std::vector<double> minima(1024, 1);
    Mmv whole = Mmv::empty(10);
    Mmv halves[2] = {Mmv::empty(10), Mmv::empty(10)};
    for (size_t index = 0; index < count; ++index) {
      const Word word = words[index];
      minima[word % 1024] =
          std::min(minima[word % 1024], static_cast<double>(word >> 10) * 0x1p-54);
      whole.add(word);
      halves[below(2)].add(words[count - 1 - index]);
    }
    const auto untouched = static_cast<double>(std::count(minima.begin(), minima.end(), 1));
    const double sum = std::accumulate(minima.begin(), minima.end(), 0.0);
    EXPECT_NEAR(mmv_estimate(*whole) / (1024 * (1024 - untouched) / sum), 1, 1e-6);
    halves[0].merge(*Mmv::deserialise(halves[1].serialise()));
    EXPECT_EQ(mmv_estimate(*halves[0]), mmv_estimate(*whole));
  }
}

TEST_F(Estimators, BoundsHoldTheEstimateAndWidenWithConfidence) {
  for (int precision = kMinPrecision; precision <= kMaxPrecision; ++precision) {
    const Sketch sketch = sketch_of(Shape::of(precision), random_words(1 + below(100000)));
    const Bounds narrow = bounds(*sketch, 0.01);
    const Bounds wide = bounds(*sketch, 0.99);
    EXPECT_TRUE(wide.lower <= narrow.lower && narrow.lower <= narrow.estimate);
    EXPECT_TRUE(narrow.estimate <= narrow.upper && narrow.upper <= wide.upper);
  }
}

TEST_F(Estimators, OverlapIsSoundForAnyPair) {
  const size_t sizes[] = {0, 0, 1, 10, 1000, 20000};
  for (int round = 0; round < 300; ++round) {
    const auto shared = random_words(sizes[below(6)]);
    const auto side = [&] {
      return sketch_of(Shape::of(4 + static_cast<int>(below(13))),
                       joined(random_words(sizes[below(6)]), shared));
    };
    const Overlap result = overlap(*side(), *side());
    for (int part = 0; part < 3; ++part) {
      ASSERT_TRUE(std::isfinite(result.sizes[part]) && result.sizes[part] >= 0) << round;
      ASSERT_TRUE(std::isfinite(result.errors[part]) && result.errors[part] >= 0) << round;
    }
    ASSERT_TRUE(result.jaccard >= 0 && result.jaccard <= 1 && result.jaccard_error >= 0) << round;
  }
}

}  // namespace
}  // namespace llbeta
