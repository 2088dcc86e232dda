// Writing postgresql-hll's format.
#pragma once

#include <cstdint>

#include "core/sketch/sketch.hpp"

namespace llbeta {

// The four parameters that postgresql-hll wants equal before it unions two values.
struct HllParameters {
  int log2m;
  int regwidth;
  std::int64_t expthresh;
  int sparseon;

  // Those of the column that the sketch came from; otherwise its precision and hll's defaults.
  static HllParameters for_shape(const Shape &shape);
  static HllParameters from_typmod(std::int32_t typmod);
};

// Allocates the result.
Bytes export_hll(const SketchData &sketch, const HllParameters &parameters);

}  // namespace llbeta
