// Writing the string that Redis and Valkey keep for a HyperLogLog key.
#pragma once

#include "core/sketch/sketch.hpp"

namespace llbeta {

// Allocates the result.
Bytes export_redis(const SketchData &sketch);

}  // namespace llbeta
