// For tests of how sets overlap.
#pragma once

#include "core/estimate/regions.hpp"
#include "support/fixture.hpp"

namespace llbeta {

class SetsTest : public CoreTest {
 protected:
  // The keys of that many sets, whose regions have these sizes.
  std::vector<std::vector<Word>> sets_with(const PerRegion &sizes, int count) {
    std::vector<std::vector<Word>> sets(count);
    for_each_subset(all_of(count), [&](SetMask region) {
      const std::vector<Word> keys = random_words(static_cast<size_t>(sizes[region]));
      for_each_set(region, [&](int set) { sets[set] = joined(std::move(sets[set]), keys); });
    });
    return sets;
  }
};

}  // namespace llbeta
