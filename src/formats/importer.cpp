#include "formats/importer.hpp"

#include <cinttypes>

namespace llbeta {

Importer::Importer(const Reader &source, Scheme scheme, int precision, int address_bits)
    : source_(source), precision_(precision) {
  Shape shape = Shape::of(std::clamp(precision, kMinPrecision, kMaxPrecision), scheme);
  if (address_bits != 0) {
    shape.address_bits = static_cast<u8>(address_bits);
  }
  sketch_ = Sketch::empty(shape);
}

void Importer::set_register(u64 index, u64 value) {
  if (index >= register_count()) {
    source_.reject("it names register %" PRIu64 " of %" PRIu64, index, register_count());
  }
  if (value == 0) {
    return;
  }
  if (value > static_cast<u64>(max_value())) {
    source_.reject("register %" PRIu64 " holds %" PRIu64 ", above the most possible, %d", index,
                   value, max_value());
  }
  if (precision_ < kMinPrecision) {
    fail(Fault::unsupported, "Rebuild it from the data at a higher precision.",
         "cannot import %s registers of precision %d: the least is %d",
         traits(sketch_->shape.scheme).name, precision_, kMinPrecision);
  }
  if (!sketch_->has_registers()) {
    sketch_.use_registers();
  }
  largest_value_ = std::max(largest_value_, value);
  const Layout layout = sketch_->shape.layout();
  const u64 position = layout == Layout::top ? reverse_bits(index, precision_) : index;
  sketch_->raise(fold_cell({static_cast<u32>(position), static_cast<u8>(value)}, layout, precision_,
                           sketch_->shape.precision));
}

void Importer::add_prefix(u64 prefix, u64 rank) {
  const int bits = sketch_->shape.address_bits;
  if (prefix >> bits != 0) {
    source_.reject("a sparse entry is wider than %d bits", bits);
  }
  const bool needs_rank = low_bits(prefix, bits - precision_) == 0;
  const int checked =
      source_.in_range(rank, needs_rank ? 1 : 0, 65 - bits, "a sparse entry's rank");
  add_word(word_with_rank(static_cast<u32>(reverse_bits(prefix, bits)), bits, checked));
}

void Importer::add_word(Word word) {
  check_interrupts_at(words_added_++);
  sketch_.add(word);
}

}  // namespace llbeta
