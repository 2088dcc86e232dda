#ifndef LLBETA_WITHOUT_LIBMURMURHASH
#include <murmurhash.h>
#endif

#include <numeric>

#include "core/hash/foreign_hashes.hpp"
#include "core/hash/murmur3.hpp"
#include "support/fixture.hpp"

namespace llbeta {
namespace {

using Hashes = CoreTest;

#ifndef LLBETA_WITHOUT_LIBMURMURHASH
TEST_F(Hashes, Murmur3MatchesTheReferenceLibraryAtEveryLength) {
  for (unsigned size = 0; size <= 300; ++size) {
    // Exactly as long as the key, so that ASan sees any read past it.
    std::vector<u8> key(size);
    std::generate(key.begin(), key.end(), [&] { return random(); });
    for (const u32 seed : {0U, 9001U, 0xFFFFFFFFU}) {
      u64 expected[2];
      lmmh_x64_128(key.data(), size, seed, expected);
      const Murmur3::Digest digest = Murmur3::of({key.data(), size}, seed);
      ASSERT_EQ(digest.first, expected[0]) << size;
      ASSERT_EQ(digest.second, expected[1]) << size;
    }
  }
}
#endif

TEST_F(Hashes, FixedWidthFormsMatchTheGeneralOne) {
  for (int round = 0; round < 1000; ++round) {
    const u64 key[2] = {random(), random()};
    ASSERT_EQ(Murmur3::of_pair(key[0], key[1]), hash_bytes(Bytes::of(key, 16)));
    ASSERT_EQ(Murmur3::of_word(key[0], 8), hash_bytes(Bytes::of(key, 8)));
    for (const int size : {1, 2, 4}) {
      ASSERT_EQ(Murmur3::of_word(low_bits(key[0], 8 * size), size),
                hash_bytes(Bytes::of(key, size)));
    }
  }
}

TEST_F(Hashes, MatchKnownValuesForTheBytesZeroOneTwo) {
  struct Known {
    size_t size;
    u64 murmur3, redis, bigquery;
  };
  const Known known_values[] = {
      {0, 0, 0xd8dfea6585bc9732, 0x23ad7c904aa665e3},
      {8, 0x47a7e1bdd68e2fc8, 0x710ab1039e88eed5, 0xdf33dd3ea2f0deaf},
      {31, 0x053dd3e1a32cd094, 0x5c1a83e841460cb4, 0x8cd5bea017c1c0e4},
      {63, 0x99a30d4634076094, 0x183df3beb3b9c67f, 0x232669c54df62864},
      {200, 0xe56cd258c34de533, 0xae358fa0883b783b, 0x7ca88dc20a159a22},
  };
  for (const Known &known : known_values) {
    std::vector<u8> key(known.size);
    std::iota(key.begin(), key.end(), 0);
    const Bytes bytes{key.data(), key.size()};
    EXPECT_EQ(hash_bytes(bytes), known.murmur3);
    EXPECT_EQ(hash_in_scheme(Scheme::redis, bytes), known.redis);
    EXPECT_EQ(fingerprint2011(bytes), known.bigquery);
  }
}

}  // namespace
}  // namespace llbeta
