// What the unit and property tests share.
#pragma once

#include <gtest/gtest.h>

#include <random>
#include <string>
#include <vector>

#include "core/storage/encoding.hpp"
#include "formats/pasted_text.hpp"
#include "support/host.hpp"

namespace llbeta {

class CoreTest : public testing::Test {
 protected:
  void TearDown() override { free_everything(); }

  std::vector<Word> random_words(size_t count) {
    std::vector<Word> words(count);
    for (Word &word : words) {
      word = random();
    }
    return words;
  }
  size_t below(size_t bound) { return random() % bound; }

  std::mt19937_64 random{20160212};
};

inline Bytes view(const std::string &bytes) { return Bytes::of(bytes.data(), bytes.size()); }

inline std::string taken(Bytes allocated) {
  std::string copy(allocated.text());
  deallocate(allocated);
  return copy;
}

inline std::string from_hex(const std::string &hex) { return taken(decode_hex(view(hex), "test")); }

inline std::string stored(Sketch sketch) { return taken(encode(*sketch)); }

// Each key is hashed in the shape's scheme.
inline Sketch sketch_of(const Shape &shape, const std::vector<Word> &keys) {
  Sketch sketch = Sketch::empty(shape);
  for (const Word key : keys) {
    sketch.add(hash_in_scheme(shape.scheme, Bytes::of(&key, sizeof key)));
  }
  return sketch;
}

inline std::vector<Word> joined(std::vector<Word> a, const std::vector<Word> &b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

inline Sketch merged(Sketch a, Sketch b) {
  Sketch result = Sketch::copy_of(*a);
  result.merge(*b);
  return result;
}

// Whether the action fails that way, with those words in its message.
template <typename Action>
testing::AssertionResult fails(Fault fault, const std::string &words, Action action) {
  try {
    action();
  } catch (const Failure &failure) {
    if (failure.fault == fault && std::string(failure.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "failed otherwise: " << failure.what();
  }
  return testing::AssertionFailure() << "did not fail";
}

}  // namespace llbeta
