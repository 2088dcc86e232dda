#include "support/fixture.hpp"

namespace llbeta {
namespace {

class VectorKernels : public CoreTest {
 protected:
  using Registers = std::vector<u8>;

  // Calls check(kernels, registers) at every size, with values in narrow and wide bands.
  template <typename Check>
  void for_each_case(Check check) {
    for (const Kernels *set : {&vector128_kernels, avx2_kernels()}) {
      for (int precision = kMinPrecision; set != nullptr && precision <= kMaxPrecision;
           ++precision) {
        for (const size_t band : {1, 7, 64}) {
          SCOPED_TRACE(std::string(set->name) + " at precision " + std::to_string(precision));
          check(*set, registers(size_t{1} << precision, band));
        }
      }
    }
  }

  Registers registers(size_t size, size_t band) {
    Registers values(size);
    const size_t lowest = below(65 - band);
    std::generate(values.begin(), values.end(), [&] { return lowest + below(band); });
    return values;
  }
};

TEST_F(VectorKernels, MergeAsThePortableOnesDo) {
  for_each_case([&](const Kernels &set, const Registers &from) {
    Registers actual = registers(from.size(), 20);
    Registers expected = actual;
    const u8 cap = below(64);
    set.merge(actual.data(), from.data(), from.size(), cap);
    portable_kernels.merge(expected.data(), from.data(), from.size(), cap);
    ASSERT_TRUE(actual == expected);
    set.merge_folded(actual.data(), from.data(), from.size(), 5, kNoCap);
    portable_kernels.merge_folded(expected.data(), from.data(), from.size(), 5, kNoCap);
    ASSERT_TRUE(actual == expected);
  });
}

TEST_F(VectorKernels, CountAsThePortableOnesDo) {
  for_each_case([&](const Kernels &set, const Registers &values) {
    ASSERT_EQ(set.histogram(values.data(), values.size()),
              portable_kernels.histogram(values.data(), values.size()));
  });
}

TEST_F(VectorKernels, PackAndUnpackAsThePortableOnesDo) {
  for_each_case([&](const Kernels &set, const Registers &values) {
    const Planes planes{static_cast<int>(1 + below(kMaxPlanes)),
                        static_cast<u8>(values[0] * 3 / 4)};
    Registers packed(values.size() / 8 * planes.count);
    Registers expected_packed = packed;
    set.pack(packed.data(), values.data(), values.size(), planes);
    portable_kernels.pack(expected_packed.data(), values.data(), values.size(), planes);
    ASSERT_TRUE(packed == expected_packed);

    Registers unpacked(values.size());
    Registers expected = unpacked;
    ASSERT_EQ(set.unpack(unpacked.data(), packed.data(), values.size(), planes),
              portable_kernels.unpack(expected.data(), packed.data(), values.size(), planes));
    ASSERT_TRUE(unpacked == expected);
    if (planes.count <= kMostCountedPlanes) {
      ASSERT_EQ(set.count_codes(packed.data(), values.size(), planes),
                portable_kernels.count_codes(packed.data(), values.size(), planes));
    }
  });
}

}  // namespace
}  // namespace llbeta
