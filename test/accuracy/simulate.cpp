// Drives the core for the accuracy study, and writes rows of doubles, which simulator.py names.
//   simulate MODE KEYS PRECISION RUNS SEED NUMBER...
#include <cstdio>
#include <iostream>
#include <random>
#include <string>
#include <vector>

#include "accuracy/keys.hpp"
#include "accuracy/regions.hpp"
#include "core/estimate/bounds.hpp"
#include "core/estimate/estimators.hpp"
#include "core/estimate/mmv.hpp"
#include "core/estimate/overlap.hpp"
#include "core/estimate/venn.hpp"
#include "core/storage/encoding.hpp"
#include "support/host.hpp"

namespace llbeta {
namespace {

constexpr double kConfidence = 0.95;

struct Experiment {
  KeyHash keys;
  Shape shape;
  std::mt19937_64 random;
  std::vector<u64> numbers;
};

void write(const std::vector<double> &values) {
  std::fwrite(values.data(), sizeof(double), values.size(), stdout);
}

// `sketch` is null for drawn registers, and `minima` where MMV is not studied.
void write_estimates(const Histogram &histogram, const Shape &shape, Sketch sketch, Mmv minima) {
  const int precision = shape.precision;
  const Bounds of_registers = register_bounds(histogram, shape, kConfidence);
  const bool has_tokens = sketch && !sketch->has_registers();
  const Bounds automatic = has_tokens ? bounds(*sketch, kConfidence) : of_registers;
  write({static_cast<double>(histogram[0]), harmonic_sum(histogram),
         beta_estimate(histogram, precision, published_beta(precision)), of_registers.lower,
         of_registers.upper, automatic.estimate, automatic.lower, automatic.upper,
         raw_estimate(histogram, precision), classic_estimate(histogram, precision),
         ertl_estimate(histogram, precision, shape.max_value()), minima ? mmv_estimate(*minima) : 0,
         minima ? lumbroso_estimate(*minima) : 0});
}

void add_keys(Sketch &sketch, KeyHash keys, u64 seed, u64 from, u64 to) {
  for (u64 number = from; number < to; ++number) {
    const Word word = keys(seed, number);
    if (!sketch->try_add_native(word)) {
      sketch.add(word);
    }
  }
}

// One data set, estimated as it reaches each count.
void grow(Experiment &experiment) {
  const u64 seed = experiment.random();
  Sketch sketch = Sketch::empty(experiment.shape);
  u64 added = 0;
  for (const u64 count : experiment.numbers) {
    add_keys(sketch, experiment.keys, seed, added, count);
    added = count;
    write_estimates(histogram_of(*sketch), experiment.shape, sketch, {});
  }
}

// A data set of its own for each count, as in the paper.
void fill_each(Experiment &experiment) {
  for (const u64 count : experiment.numbers) {
    const u64 seed = experiment.random();
    Sketch sketch = Sketch::with_zero_registers(experiment.shape);
    Mmv minima = Mmv::empty(experiment.shape.precision, experiment.shape.register_count());
    for (u64 number = 0; number < count; ++number) {
      const Word word = experiment.keys(seed, number);
      sketch.add(word);
      minima.add(word);
    }
    write_estimates(histogram_of(*sketch), experiment.shape, sketch, minima);
  }
}

// Registers drawn from their distribution for a Poisson number of values. That adds 1 / count to
// the relative variance, which is nothing once the count is far above m.
void draw(Experiment &experiment) {
  const Shape &shape = experiment.shape;
  for (const u64 count : experiment.numbers) {
    const double rate = static_cast<double>(count) / shape.register_count();
    Histogram histogram{};
    u32 left = shape.register_count();
    // A register that is at most `value` is exactly that if any hash offered it.
    for (int value = shape.max_value(); value > 0 && left > 0; --value) {
      const double offered =
          -std::expm1(-std::ldexp(rate, -std::min(value, shape.max_value() - 1)));
      histogram[value] = std::binomial_distribution<u32>(left, offered)(experiment.random);
      left -= histogram[value];
    }
    histogram[0] = left;
    write_estimates(histogram, shape, {}, {});
  }
}

// The numbers are the sizes of the three parts, and the precision of the second sketch.
void intersect(Experiment &experiment) {
  const u64 seed = experiment.random();
  Sketch parts[3];
  u64 added = 0;
  for (int part = 0; part < 3; ++part) {
    parts[part] = Sketch::empty(experiment.shape);
    add_keys(parts[part], experiment.keys, seed, added, added + experiment.numbers.at(part));
    added += experiment.numbers[part];
  }
  Sketch &a = parts[kOnlyA];
  Sketch &b = parts[kOnlyB];
  a.merge(*parts[kShared]);
  b.merge(*parts[kShared]);
  b.reduce(static_cast<int>(experiment.numbers.at(3)));
  const Overlap result = overlap(*a, *b);
  const double sum = estimate(*a) + estimate(*b);
  a.merge(*b);
  write({result.sizes[kOnlyA], result.sizes[kOnlyB], result.sizes[kShared], result.jaccard,
         result.errors[kOnlyA], result.errors[kOnlyB], result.errors[kShared], result.jaccard_error,
         sum - estimate(*a)});
}

// The numbers are how many sets there are, whether they are imported as registers, the precision of
// each set, and the size of each region. Writes each region's count, then each one's error, then
// the intersection of all the sets by inclusion and exclusion.
void draw_venn(Experiment &experiment) {
  const auto count = static_cast<int>(experiment.numbers.at(0));
  const SetMask all = all_of(count);
  const auto first_size = experiment.numbers.end() - all;
  std::vector<Sketch> sets = draw_sets({first_size, experiment.numbers.end()},
                                       {first_size - count, first_size}, experiment.random);
  std::vector<Bytes> stored(count);
  for (int set = 0; set < count; ++set) {
    if (experiment.numbers.at(1) != 0) {
      sets[set].use_registers();
    }
    stored[set] = encode(*sets[set]);
  }
  Venn result = venn(stored.data(), count);

  double by_hand = 0;
  std::vector<Sketch> unions(all + 1);
  for (SetMask some = 1; some <= all; ++some) {
    result.sizes[some] = std::rint(result.sizes[some]);
    unions[some].merge(*sets[__builtin_ctz(some)]);
    if (set_count(some) > 1) {
      unions[some].merge(*unions[some & (some - 1)]);
    }
    by_hand += (set_count(some) % 2 == 1 ? 1 : -1) * estimate(*unions[some]);
  }
  write({&result.sizes[1], &result.sizes[1] + all});
  write({&result.errors[1], &result.errors[1] + all});
  write({by_hand});
}

void list_coefficients(Experiment &experiment) {
  const BetaCoefficients &beta = published_beta(experiment.shape.precision);
  write({alpha(experiment.shape.precision)});
  write({beta.begin(), beta.end()});
}

void simulate(const std::vector<std::string> &arguments) {
  const std::pair<const char *, void (*)(Experiment &)> modes[] = {
      {"grow", grow},           {"fill_each", fill_each}, {"draw", draw},
      {"intersect", intersect}, {"venn", draw_venn},      {"coefficients", list_coefficients}};
  Experiment experiment{keys_named(arguments.at(1)),
                        Shape::of(std::stoi(arguments.at(2))),
                        std::mt19937_64(std::stoull(arguments.at(4))),
                        {}};
  for (size_t index = 5; index < arguments.size(); ++index) {
    experiment.numbers.push_back(std::stoull(arguments[index]));
  }
  for (const auto &[name, run] : modes) {
    for (int left = name == arguments[0] ? std::stoi(arguments[3]) : 0; left > 0; --left) {
      run(experiment);
      free_everything();
    }
  }
}

}  // namespace
}  // namespace llbeta

int main(int count, char **arguments) {
  try {
    llbeta::simulate({arguments + 1, arguments + count});
  } catch (const std::exception &error) {
    std::cerr << "simulate: " << error.what() << '\n';
    return 1;
  }
}
