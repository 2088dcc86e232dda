#include "core/estimate/estimators.hpp"
#include "core/hash/murmur3.hpp"
#include "support/fixture.hpp"

namespace llbeta {
namespace {

class StoredForm : public CoreTest {
 protected:
  std::vector<std::string> one_of_each_encoding() {
    Sketch sparse = sketch_of(Shape::of(8), random_words(5));
    sparse.use_registers();
    return {stored(sketch_of(Shape::of(8), random_words(9))), stored(sparse),
            stored(sketch_of(Shape::of(8), random_words(9000)))};
  }

  static testing::AssertionResult is_refused(const std::string &bytes, const std::string &words) {
    // On the heap and no longer than the bytes, so that ASan sees any read past them.
    const std::vector<u8> exact(bytes.begin(), bytes.end());
    return fails(Fault::malformed_bytes, words, [&] {
      decode_strictly({exact.data(), exact.size()});
    });
  }
};

TEST_F(StoredForm, EveryPrefixAndATrailingByteAreRefused) {
  for (const std::string &valid : one_of_each_encoding()) {
    for (size_t size = 0; size < valid.size(); ++size) {
      ASSERT_TRUE(is_refused(valid.substr(0, size), "bytes"));
    }
    ASSERT_TRUE(is_refused(valid + '\0', "bytes"));
  }
}

TEST_F(StoredForm, AFlippedBitIsRefusedOrIsAnotherSketchsOneForm) {
  for (const std::string &valid : one_of_each_encoding()) {
    for (size_t bit = 0; bit < valid.size() * 8; ++bit) {
      std::string changed = valid;
      changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ 1 << bit % 8);
      if (!is_refused(changed, "")) {
        ASSERT_EQ(stored(decode_strictly(view(changed))), changed);
      }
    }
  }
}

TEST_F(StoredForm, EachFaultIsNamed) {
  const std::pair<const char *, const char *> faults[] = {
      {"b2 0e 00 3f 04 0000 00 000000 1f", "version 1, not 2"},
      {"b1 13 00 3f 04 0000 00 000000 1f", "between 4 and 18, not 19"},
      {"b1 0e 1f 3f 04 0000 00 000000 1f", "unknown scheme"},
      {"b1 0e 00 3f ff 0000 00 000000 1f", "unknown key type"},
      {"b1 0e 00 3f 04 0000 00 020000 1f 02002000 01001000", "ascending"},
      {"b1 0e 00 3f 04 0000 00 020000 1f 01001000 01001000", "ascending"},
      {"b1 0e 00 3f 04 0000 00 010000 1f 00000000", "no hash gives"},
      {"b1 0e 00 3f 04 0000 00 ffffff 1f", "at most 1792 entries"},
      {"b1 24 00 3f 04 0000 00 010000 01 0f0f 3e00", "holds 62, above the cap of 61"},
      {"b1 24 00 07 04 0000 00 000000 07 0f0f", "holds 8, above the cap of 7"},
      {"b1 24 00 3f 04 0000 00 010000 01 0f0f 0904", "register 16 of 16"},
      {"b1 44 00 3f 04 0000 00 000000 01 0f0f 0000", "one valid encoding"},
      {"b1 e4 00 3f 04 0000 00 010000 00 10", "cannot have 0 bits"},
      {"b1 e4 00 3f 04 0000 00 010000 07 1020", "cannot have 7 bits"},
      {"b1 e4 00 3f 04 0000 00 010000 02 14", "one valid encoding"},
  };
  for (const auto &[hex, words] : faults) {
    EXPECT_TRUE(is_refused(from_hex(hex), words)) << hex;
  }
}

TEST_F(StoredForm, PrecisionFourteenNeverTakesMoreThan7500Bytes) {
  Sketch sketch = Sketch::empty(Shape::of(14));
  for (size_t count = 1, next_check = 1000; count < 2000000; ++count) {
    sketch.add(random());
    if (count == next_check) {
      ASSERT_LE(stored(sketch).size() + 4, 7500U) << count;
      next_check += next_check / 30;
    }
  }
}

TEST_F(StoredForm, ALongGapIsBridgedByFillersThatCountOnce) {
  Sketch sketch = Sketch::with_zero_registers(Shape::of(14));
  std::generate_n(sketch->registers(), 1 << 14, [&] { return 5 + below(8); });
  sketch->registers()[9000] = 40;
  const std::string bytes = stored(sketch);
  EXPECT_EQ(read_header(view(bytes)).entries, 9000U / 1024 + 1);
  EXPECT_EQ(histogram_of_stored(view(bytes)), histogram_of(*sketch));
  EXPECT_EQ(stored(decode_strictly(view(bytes))), bytes);
}

// The same on every processor, and in every later release.
TEST_F(StoredForm, BytesAndEstimatesArePinned) {
  std::string all;
  for (const Scheme scheme :
       {Scheme::hll, Scheme::redis, Scheme::datasketches, Scheme::trino, Scheme::bigquery}) {
    for (int precision = kMinPrecision; precision <= kMaxPrecision; ++precision) {
      for (const size_t count : {10, 3000, 40000}) {
        const Sketch sketch = sketch_of(Shape::of(precision, scheme), random_words(count));
        all += stored(sketch) + std::to_string(rounded_count(estimate(*sketch)));
      }
    }
  }
  EXPECT_EQ(hash_bytes(view(all)), 2776806516388975979U);
}

}  // namespace
}  // namespace llbeta
