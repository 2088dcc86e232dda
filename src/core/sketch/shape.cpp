#include "core/sketch/shape.hpp"

#include <cstdio>

namespace llbeta {

void fail_precision(const char *actual) {
  fail(Fault::invalid_argument, nullptr, "precision must be between %d and %d, not %s",
       kMinPrecision, kMaxPrecision, actual);
}

void check_precision(int precision) {
  if (precision < kMinPrecision || precision > kMaxPrecision) {
    char actual[16];
    std::snprintf(actual, sizeof actual, "%d", precision);
    fail_precision(actual);
  }
}

Shape Shape::of(int precision, Scheme scheme, KeyType key) {
  check_precision(precision);
  return {static_cast<u8>(precision), scheme, kNoCap, traits(scheme).address_bits, key, {}};
}

KeyType common_key(KeyType a, KeyType b) {
  if (a.declared() && b.declared() && a != b) {
    fail(Fault::invalid_argument,
         "Equal values of different types hash differently and would be counted twice. Cast the "
         "values to the type that the stored sketch was built from.",
         "cannot mix key types %s and %s in one sketch", key_type_name(a).data(),
         key_type_name(b).data());
  }
  return a.declared() ? a : b;
}

Shape common_shape(const Shape &a, const Shape &b) {
  if (a.scheme != b.scheme) {
    fail(Fault::invalid_argument,
         "Each scheme hashes differently, so shared values would be counted twice. Build new "
         "sketches in the stored one's scheme with llbeta_agg(value, precision, scheme).",
         "cannot merge sketches of schemes %s and %s", traits(a.scheme).name,
         traits(b.scheme).name);
  }
  return {std::min(a.precision, b.precision),
          a.scheme,
          std::min(a.cap, b.cap),
          std::min(a.address_bits, b.address_bits),
          common_key(a.key, b.key),
          {std::max(a.hll.register_width, b.hll.register_width),
           std::max(a.hll.cutoff_change, b.hll.cutoff_change)}};
}

}  // namespace llbeta
