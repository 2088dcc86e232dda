// A distinct count that values can leave as well as enter, in constant time each. It equals the
// estimate of a sketch of scheme hll built from the values now inside.
#pragma once

#include "core/sketch/kernels.hpp"
#include "core/sketch/token.hpp"
#include "core/window/multiset.hpp"

namespace llbeta {

class SlidingCount {
 public:
  explicit SlidingCount(int precision) : shape_(Shape::of(precision)) {}

  int precision() const { return shape_.precision; }
  bool empty() const { return tokens_.distinct() == 0; }
  void add(Word word);
  void remove(Word word);
  double estimate() const;
  // Forgets every value.
  void restart(int precision);

 private:
  void offer(Token token);
  void withdraw(Token token);
  void set_register(u32 index, u8 value);

  Shape shape_;
  Multiset tokens_;
  // Kept from the first time that the tokens pass their limit.
  Multiset offers_;  // which values each register is being offered
  u8 *registers_ = nullptr;
  Histogram histogram_{};
};

}  // namespace llbeta
