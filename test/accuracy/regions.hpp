// Sketches of sets whose regions have given sizes.
#pragma once

#include <random>
#include <vector>

#include "core/sketch/sketch.hpp"

namespace llbeta {

// `sizes` has a size for each region, by its SetMask less one, and `precisions` one for each set.
// The sketches are of the default scheme, as if its hashes were random.
std::vector<Sketch> draw_sets(const std::vector<u64> &sizes, const std::vector<u64> &precisions,
                              std::mt19937_64 &random);

}  // namespace llbeta
