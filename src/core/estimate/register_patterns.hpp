// All that the joint likelihood needs to know of several sketches' registers.
//
// At one index, the sketches fall into groups that hold the same value. A group's pattern is its
// value, its sketches, and the sketches that hold more. This counts how often each pattern occurs.
#pragma once

#include "core/estimate/regions.hpp"

namespace llbeta {

class RegisterPatterns {
 public:
  // Reads each sketch as registers of the common shape. Allocates, until `release`.
  explicit RegisterPatterns(const SketchList &sets);
  void release() { deallocate(counts_); }

  SetMask all() const { return all_; }
  u32 register_count() const { return register_count_; }
  int highest_value() const { return highest_value_; }
  u32 count(int value, SetMask equal, SetMask higher) const {
    return counts_[code_of(equal, higher) * kValues + value];
  }

  // Calls visit(equal, higher) for each way that a group can stand among the sketches.
  template <typename Visit>
  void for_each_group(Visit visit) const {
    for_each_subset(all_, [&](SetMask equal) {
      for_each_subset(all_ & ~equal, [&](SetMask higher) { visit(equal, higher); });
      visit(equal, SetMask{0});
    });
  }

  // Of the highest, and of the lowest, value that these sketches hold at each index.
  Histogram histogram_of_union(SetMask sets) const;
  Histogram histogram_of_least(SetMask sets) const;

 private:
  static constexpr int kValues = kNoCap + 1;

  // In base 3, with a digit for each sketch: 0 if lower, 1 if equal and 2 if higher.
  static int code_of(SetMask equal, SetMask higher) {
    static constexpr u8 kInBaseThree[] = {0,  1,  3,   4,   9,   10,  12,  13,  27,  28, 30,
                                          31, 36, 37,  39,  40,  81,  82,  84,  85,  90, 91,
                                          93, 94, 108, 109, 111, 112, 117, 118, 120, 121};
    static_assert(sizeof kInBaseThree == only(kMostSets));
    return kInBaseThree[equal] + 2 * kInBaseThree[higher];
  }

  void tally(const std::array<const u8 *, kMostSets> &registers, int sets);
  template <typename Chosen>
  Histogram histogram_where(Chosen chosen) const;

  SetMask all_;
  u32 register_count_;
  u32 *counts_;
  int highest_value_ = 0;
};

}  // namespace llbeta
