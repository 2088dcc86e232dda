#include "core/sketch/sketch.hpp"

#include <new>

namespace llbeta {
namespace {

SketchData *new_block(const Shape &shape, u32 slot_count, size_t bytes) {
  auto *data = new (allocate_zeroed<u8>(bytes)) SketchData;
  data->host_header = 0;
  data->slot_count = slot_count;
  data->token_count = 0;
  data->unused = 0;
  data->shape = shape;
  return data;
}

constexpr u32 slots_in(size_t bytes) { return (bytes - sizeof(SketchData)) / sizeof(Token); }

}  // namespace

size_t Sketch::bytes_for_tokens(u32 count) {
  // Powers of two waste nothing in the host's allocator.
  size_t bytes = 64;
  while (SketchData::tokens_that_fit(slots_in(bytes)) < count) {
    bytes *= bytes < 256 ? 4 : 2;
  }
  return bytes;
}

Sketch Sketch::empty(const Shape &shape, u32 expected_tokens) {
  const size_t bytes = bytes_for_tokens(std::min(expected_tokens, shape.token_limit()));
  return adopt(new_block(shape, slots_in(bytes), bytes));
}

Sketch Sketch::with_zero_registers(const Shape &shape) {
  return adopt(new_block(shape, 0, sizeof(SketchData) + shape.register_count()));
}

Sketch Sketch::copy_of(const SketchData &data) {
  const size_t bytes = data.byte_size();
  return adopt(static_cast<SketchData *>(std::memcpy(allocate(bytes), &data, bytes)));
}

void Sketch::release() {
  if (owned_) {
    deallocate(data_);
  }
  *this = {};
}

void Sketch::move_into(Sketch fresh) {
  fresh.absorb(*data_);
  release();
  *this = fresh;
}

// This sketch is no finer than `other`, and has registers if `other` does.
void Sketch::absorb(const SketchData &other) {
  if (!other.has_registers()) {
    other.for_each_token([&](Token token) { add(word_of(token, other.shape)); });
    return;
  }
  const Shape shape = data_->shape;
  if (shape.precision == other.shape.precision) {
    kernels().merge(data_->registers(), other.registers(), shape.register_count(), shape.cap);
    return;
  }
  // Every register of one block drops the same bits, so it either keeps or forgets its value.
  for (u32 start = 0; start < other.shape.register_count(); start += shape.register_count()) {
    const auto folded = [&](u8 value) {
      return fold_cell({start, value}, shape.layout(), other.shape.precision, shape.precision)
          .value;
    };
    const bool keeps_value = folded(1) != folded(2);
    kernels().merge_folded(data_->registers(), other.registers() + start, shape.register_count(),
                           folded(1) - 1, keeps_value ? shape.cap : std::min(shape.cap, folded(1)));
  }
}

void Sketch::grow_and_add(Word word) {
  if (data_->token_count >= data_->shape.token_limit()) {
    use_registers();
  } else {
    move_into(empty(data_->shape, data_->token_count + 1));
  }
  data_->try_add(word);
}

void Sketch::use_registers() {
  if (!data_->has_registers()) {
    move_into(with_zero_registers(data_->shape));
  }
}

void Sketch::coarsen(const Shape &shape) {
  const Shape &present = data_->shape;
  const bool same_precision = shape.precision == present.precision;
  if (data_->has_registers()) {
    if (!same_precision || shape.cap != present.cap) {
      move_into(with_zero_registers(shape));
    }
  } else if (!same_precision || shape.address_bits != present.address_bits) {
    move_into(empty(shape, data_->token_count));
  }
  data_->shape = shape;
}

void Sketch::reduce(int precision) {
  check_precision(precision);
  Shape shape = data_->shape;
  if (precision > shape.precision) {
    fail(Fault::invalid_argument, "Precision can be lowered, but never raised.",
         "expected a sketch of precision %d or more, not %d", precision, shape.precision);
  }
  shape.precision = static_cast<u8>(precision);
  coarsen(shape);
}

void Sketch::prepare_for_tokens(const Shape &other, u32 count) {
  if (data_ == nullptr) {
    *this = empty(other, count);
    return;
  }
  coarsen(common_shape(data_->shape, other));
  if (data_->has_registers()) {
    return;
  }
  // Tokens that arrive in another table's slot order would pile up in a table that grows meanwhile.
  const u32 most = std::min(data_->token_count + count, data_->shape.token_limit());
  if (most > SketchData::tokens_that_fit(data_->slot_count)) {
    move_into(empty(data_->shape, most));
  }
}

void Sketch::merge(const SketchData &other) {
  if (data_ == &other) {
    return;
  }
  if (data_ == nullptr) {
    *this = copy_of(other);
    return;
  }
  if (other.has_registers()) {
    coarsen(common_shape(data_->shape, other.shape));
    use_registers();
  } else {
    prepare_for_tokens(other.shape, other.token_count);
  }
  absorb(other);
}

Histogram histogram_of(const SketchData &sketch) {
  if (sketch.has_registers()) {
    return kernels().histogram(sketch.registers(), sketch.shape.register_count());
  }
  Sketch expanded = Sketch::copy_of(sketch);
  expanded.use_registers();
  const Histogram histogram = histogram_of(*expanded);
  expanded.release();
  return histogram;
}

Token *sorted_tokens(const SketchData &sketch) {
  auto *tokens = static_cast<Token *>(allocate(sketch.token_count * sizeof(Token)));
  Token *end = tokens;
  sketch.for_each_token([&](Token token) { *end++ = token; });
  std::sort(tokens, end);
  return tokens;
}

}  // namespace llbeta
