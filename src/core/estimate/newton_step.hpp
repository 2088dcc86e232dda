// The linear algebra of a search over the regions up to `all`. `information` is symmetric and
// positive semidefinite.
#pragma once

#include "core/estimate/regions.hpp"

namespace llbeta {

struct Step {
  PerRegion change{};
  double gain = 0;
};

// The change that maximises gain = score . change - change . information . change / 2, with no
// region's change below its `lowest`, which is 0 or less.
Step best_step(const PerRegion &score, const RegionMatrix &information, const PerRegion &lowest,
               SetMask all);

RegionMatrix inverse(const RegionMatrix &information, SetMask all);

}  // namespace llbeta
