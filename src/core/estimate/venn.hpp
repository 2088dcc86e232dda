// How up to five sets overlap, from their sketches.
#pragma once

#include "core/estimate/regions.hpp"

namespace llbeta {

struct Venn {
  PerRegion sizes{};
  PerRegion errors{};  // standard errors, in values
};

// Fails unless there are 1 to kMostSets.
void check_set_count(size_t count);

// Of that many stored sketches, whose order does not change a bit of any region. Fails if they
// could not be merged.
Venn venn(const Bytes *stored, int count);

}  // namespace llbeta
