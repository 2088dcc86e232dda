#include "core/estimate/newton_step.hpp"

namespace llbeta {
namespace {

// Whether a region's change is held at its lowest.
using Held = std::array<bool, only(kMostSets)>;

// Gaussian elimination over the regions that are not held; a positive definite matrix needs no
// pivoting. The ridge keeps it definite where the registers cannot tell two regions apart.
class Elimination {
 public:
  Elimination(const RegionMatrix &matrix, const Held &held, SetMask all) {
    for (SetMask region = 1; region <= all; ++region) {
      if (!held[region]) {
        regions_[size_++] = region;
      }
    }
    for (int row = 0; row < size_; ++row) {
      for (int column = 0; column < size_; ++column) {
        factors_[row][column] = matrix[regions_[row]][regions_[column]];
      }
      factors_[row][row] = factors_[row][row] * (1 + 1e-10) + 1e-200;
      for (int pivot = 0; pivot < row; ++pivot) {
        const double multiple = factors_[row][pivot] /= factors_[pivot][pivot];
        for (int column = pivot + 1; column < size_; ++column) {
          factors_[row][column] -= multiple * factors_[pivot][column];
        }
      }
    }
  }

  // The entries of held regions come back as they are.
  PerRegion solve(PerRegion right) const {
    for (int row = 0; row < size_; ++row) {
      for (int column = 0; column < row; ++column) {
        right[regions_[row]] -= factors_[row][column] * right[regions_[column]];
      }
    }
    for (int row = size_; row-- > 0;) {
      for (int column = row + 1; column < size_; ++column) {
        right[regions_[row]] -= factors_[row][column] * right[regions_[column]];
      }
      right[regions_[row]] /= factors_[row][row];
    }
    return right;
  }

 private:
  std::array<SetMask, only(kMostSets)> regions_{};
  int size_ = 0;
  RegionMatrix factors_;
};

struct Quadratic {
  const PerRegion &score;
  const RegionMatrix &information;
  const PerRegion &lowest;
  SetMask all;

  double slope(SetMask region, const PerRegion &change) const {
    double sum = score[region];
    for (SetMask other = 1; other <= all; ++other) {
      sum -= information[region][other] * change[other];
    }
    return sum;
  }

  // The best change if the regions that are not held had no limits.
  PerRegion peak(const Held &held) const {
    PerRegion forced{};
    for (SetMask region = 1; region <= all; ++region) {
      forced[region] = held[region] ? lowest[region] : 0;
    }
    PerRegion right = forced;
    for (SetMask region = 1; region <= all; ++region) {
      right[region] = held[region] ? forced[region] : slope(region, forced);
    }
    return Elimination(information, held, all).solve(right);
  }

  // Moves as far as the limits allow. Returns the region that stopped it, or 0.
  SetMask advance(PerRegion &change, const PerRegion &target) const {
    SetMask blocking = 0;
    double length = 1;
    for (SetMask region = 1; region <= all; ++region) {
      if (target[region] < lowest[region]) {
        const double room = (change[region] - lowest[region]) / (change[region] - target[region]);
        blocking = room <= length ? region : blocking;
        length = std::min(length, room);
      }
    }
    for (SetMask region = 1; region <= all; ++region) {
      const double moved = (1 - length) * change[region] + length * target[region];
      change[region] = region == blocking ? lowest[region] : std::max(moved, lowest[region]);
    }
    return blocking;
  }

  // The held region that would gain most from rising, or 0.
  SetMask most_eager(const PerRegion &change, const Held &held) const {
    SetMask eager = 0;
    double most = 1e-18;  // less is rounding, which could free and hold a region for ever
    for (SetMask region = 1; region <= all; ++region) {
      const double rise = held[region] ? slope(region, change) : 0;
      if (rise > 0 && rise * rise > most * information[region][region]) {
        most = rise * rise / information[region][region];
        eager = region;
      }
    }
    return eager;
  }
};

}  // namespace

// An active-set method. No round loses, so the limit on rounds can only make the step shorter.
Step best_step(const PerRegion &score, const RegionMatrix &information, const PerRegion &lowest,
               SetMask all) {
  const Quadratic quadratic{score, information, lowest, all};
  Held held{};
  for (SetMask region = 1; region <= all; ++region) {
    held[region] = lowest[region] == 0;
  }
  Step step;
  for (SetMask round = 0; round < 8 * all; ++round) {
    const SetMask blocking = quadratic.advance(step.change, quadratic.peak(held));
    const SetMask switched = blocking != 0 ? blocking : quadratic.most_eager(step.change, held);
    if (switched == 0) {
      break;
    }
    held[switched] = !held[switched];
  }
  for (SetMask region = 1; region <= all; ++region) {
    step.gain += step.change[region] * (score[region] + quadratic.slope(region, step.change)) / 2;
  }
  return step;
}

RegionMatrix inverse(const RegionMatrix &information, SetMask all) {
  const Elimination elimination(information, {}, all);
  RegionMatrix result{};
  for (SetMask region = 1; region <= all; ++region) {
    result[region][region] = 1;
    result[region] = elimination.solve(result[region]);
  }
  return result;
}

}  // namespace llbeta
