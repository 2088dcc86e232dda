// Builds a sketch from a foreign one's registers or sparse entries, folding as they arrive, so a
// precision above ours never needs its own array.
#pragma once

#include "core/sketch/sketch.hpp"
#include "formats/reader.hpp"

namespace llbeta {

class Importer {
 public:
  // `address_bits` is the width of the origin's sparse prefixes, where that is not the scheme's.
  Importer(const Reader &source, Scheme scheme, int precision, int address_bits = 0);

  u64 register_count() const { return u64{1} << precision_; }
  int max_value() const { return highest_value(sketch_->shape.layout(), precision_); }

  // `index` is in the origin's order. A value of 0 is ignored.
  void set_register(u64 index, u64 value);

  template <typename ValueAt>
  void set_all_registers(ValueAt value_at) {
    for (u32 index = 0; index < register_count(); ++index) {
      check_interrupts_at(index);
      set_register(index, value_at(index));
    }
  }

  // The top bits of a hash, and the rank of the rest, or 0 where the origin keeps none.
  void add_prefix(u64 prefix, u64 rank);
  void add_word(Word word);

  // Of the origin's registers, before any folding.
  u64 largest_value() const { return largest_value_; }
  Sketch result() const { return sketch_; }

 private:
  const Reader &source_;
  int precision_;
  Sketch sketch_;
  size_t words_added_ = 0;
  u64 largest_value_ = 0;
};

}  // namespace llbeta
