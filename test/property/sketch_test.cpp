// The laws of merging and folding, over seeded random sets in every scheme.
#include "support/fixture.hpp"

namespace llbeta {
namespace {

class SketchLaws : public CoreTest {
 protected:
  static constexpr int kRounds = 300;

  Scheme any_scheme() { return static_cast<Scheme>(below(5)); }
  Shape any_shape(Scheme scheme) { return Shape::of(4 + static_cast<int>(below(13)), scheme); }

  // Often right at the limit, where tokens give way to registers.
  std::vector<Word> any_keys(const Shape &shape) {
    const size_t limit = std::min<size_t>(shape.token_limit(), 4000);
    const size_t counts[] = {below(4), limit / 2 + below(3), limit - 1 + below(3),
                             below(3 * limit)};
    std::vector<Word> keys(counts[below(4)]);
    const Word first = below(limit);
    for (size_t index = 0; index < keys.size(); ++index) {
      keys[index] = first + index;
    }
    return keys;
  }

  Sketch any_sketch(Scheme scheme) {
    Shape shape = any_shape(scheme);
    Sketch sketch = sketch_of(shape, any_keys(shape));
    if (scheme == Scheme::hll && !sketch->is_empty() && below(2) == 0) {
      shape.cap = (2 << below(5)) - 1;
      sketch.use_registers();
      sketch.coarsen(shape);
    }
    return sketch;
  }
};

TEST_F(SketchLaws, MergeIsCommutativeAssociativeAndIdempotent) {
  for (int round = 0; round < kRounds; ++round) {
    const Scheme scheme = any_scheme();
    const Sketch a = any_sketch(scheme);
    const Sketch b = any_sketch(scheme);
    const Sketch c = any_sketch(scheme);
    ASSERT_EQ(stored(merged(a, b)), stored(merged(b, a))) << round;
    ASSERT_EQ(stored(merged(merged(a, b), c)), stored(merged(a, merged(b, c)))) << round;
    ASSERT_EQ(stored(merged(a, a)), stored(a)) << round;
  }
}

TEST_F(SketchLaws, MergingEqualsBuildingTheUnionInAnyOrder) {
  for (int round = 0; round < kRounds; ++round) {
    const Shape first = any_shape(any_scheme());
    const Shape second = any_shape(first.scheme);
    const auto a = any_keys(first);
    const auto b = any_keys(second);
    auto both = joined(a, b);
    std::shuffle(both.begin(), both.end(), random);
    Sketch actual = sketch_of(first, a);
    merge_stored(actual, view(stored(sketch_of(second, b))));
    ASSERT_EQ(stored(actual), stored(sketch_of(common_shape(first, second), both))) << round;
  }
}

TEST_F(SketchLaws, FoldingEqualsBuildingAtTheLowerPrecision) {
  for (int round = 0; round < kRounds; ++round) {
    const Shape fine = Shape::of(4 + static_cast<int>(below(15)), any_scheme());
    const int precision = 4 + static_cast<int>(below(fine.precision - 3));
    const auto keys = below(4) == 0 ? random_words(40000) : any_keys(fine);
    Sketch folded = sketch_of(fine, keys);
    folded.reduce(precision);
    ASSERT_EQ(stored(folded), stored(sketch_of(Shape::of(precision, fine.scheme), keys))) << round;
  }
}

TEST_F(SketchLaws, EncodingRoundTrips) {
  for (int round = 0; round < kRounds; ++round) {
    const Sketch sketch = any_sketch(any_scheme());
    const Sketch back = decode_strictly(view(stored(sketch)));
    ASSERT_EQ(stored(back), stored(sketch)) << round;
    ASSERT_EQ(histogram_of(*back), histogram_of(*sketch)) << round;
    ASSERT_EQ(histogram_of_stored(view(stored(sketch))), histogram_of(*sketch)) << round;
  }
}

// Real hashes almost never have long runs of zeros, which have token forms of their own.
TEST_F(SketchLaws, TokensFillTheRegistersThatTheirHashesWould) {
  for (int round = 0; round < 20 * kRounds; ++round) {
    const Scheme schemes[] = {Scheme::hll, Scheme::trino, Scheme::bigquery};
    const Shape shape = Shape::of(4 + static_cast<int>(below(15)), schemes[below(3)]);
    const Word word = low_bits(random(), static_cast<int>(below(20))) | random() << below(64)
                                                                                 << below(2);
    const Token token = token_of(word, shape);
    ASSERT_TRUE(token != 0 && is_valid_token(token, shape)) << word;
    ASSERT_EQ(shape.cell(word_of(token, shape)).index, shape.cell(word).index) << word;
    ASSERT_EQ(shape.cell(word_of(token, shape)).value, shape.cell(word).value) << word;
  }
}

TEST_F(SketchLaws, OtherSchemesAndKeyTypesDoNotMerge) {
  const auto merge = [](Shape a, Shape b) { return merged(Sketch::empty(a), Sketch::empty(b)); };
  const Shape integers = Shape::of(14, Scheme::hll, {KeyKind::integer});
  EXPECT_TRUE(fails(Fault::invalid_argument, "hll and redis",
                    [&] { merge(integers, Shape::of(14, Scheme::redis)); }));
  EXPECT_TRUE(fails(Fault::invalid_argument, "integer and bigint",
                    [&] { merge(integers, Shape::of(14, Scheme::hll, {KeyKind::bigint})); }));
  EXPECT_TRUE(merge(Shape::of(14), integers)->shape.key == integers.key);
}

}  // namespace
}  // namespace llbeta
