// A sliding structure always equals a sketch built afresh from what is inside it.
#include <deque>

#include "core/estimate/estimators.hpp"
#include "core/window/sketch_queue.hpp"
#include "core/window/sliding_count.hpp"
#include "support/fixture.hpp"

namespace llbeta {
namespace {

using Sliding = CoreTest;

TEST_F(Sliding, QueueEqualsThePlainUnion) {
  SketchQueue queue;
  std::deque<std::string> inside;
  for (int step = 0; step < 3000; ++step) {
    const bool growing = step / 200 % 2 == 0;
    if (below(10) < (growing ? 6U : 3U)) {
      const int precision = below(30) == 0 ? 6 : 10;
      // Runs of mostly small sets and of mostly large ones, and a few with almost no register set.
      const bool is_large = below(8) < (step / 500 % 2 == 0 ? 1U : 7U);
      Sketch sketch = sketch_of(Shape::of(precision), random_words(is_large ? 500 : below(4)));
      if (below(20) == 0) {
        sketch.use_registers();
      }
      inside.push_back(stored(sketch));
      queue.push(view(inside.back()));
    } else if (!inside.empty()) {
      inside.pop_front();
      queue.pop();
    }
    Sketch expected;
    for (const std::string &each : inside) {
      merge_stored(expected, view(each));
    }
    const Sketch actual = queue.union_of_all();
    ASSERT_EQ(actual ? stored(actual) : "", expected ? stored(expected) : "") << step;
  }
}

TEST_F(Sliding, QueueMemoryIsBoundedByWhatItHolds) {
  // Tokens stay as they are stored, and registers are unpacked.
  for (const auto &[count, times] : {std::pair{1, 3}, {1792, 3}, {1793, 5}, {50000, 3}}) {
    const std::string each = stored(sketch_of(Shape::of(14), random_words(count)));
    free_everything();
    SketchQueue queue;
    for (size_t step = 0; step < 1000; ++step) {
      queue.push(view(each));
      if (step >= 100) {
        queue.pop();
      }
      ASSERT_LE(bytes_in_use(), times * 100 * (each.size() + 40) + 20000);
    }
  }
}

TEST_F(Sliding, CountEqualsThePlainEstimate) {
  const std::vector<Word> pool = joined(random_words(400), {0, 1, Word{1} << 40});
  SlidingCount count(8);
  std::deque<Word> inside;
  for (int step = 0; step < 8000; ++step) {
    if (below(10) < (step / 1000 % 2 == 0 ? 7U : 2U)) {
      inside.push_back(pool[below(pool.size())]);
      count.add(inside.back());
    } else if (!inside.empty()) {
      count.remove(inside.front());
      inside.pop_front();
    }
    Sketch expected = Sketch::empty(Shape::of(8));
    std::for_each(inside.begin(), inside.end(), [&](Word word) { expected.add(word); });
    ASSERT_EQ(count.estimate(), estimate(*expected)) << step;
  }
}

}  // namespace
}  // namespace llbeta
