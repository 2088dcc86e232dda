#include "core/window/sliding_count.hpp"

#include "core/estimate/estimators.hpp"

namespace llbeta {
namespace {

u32 offer_key(Cell cell) { return cell.index << kRankBits | cell.value; }

}  // namespace

void SlidingCount::set_register(u32 index, u8 value) {
  --histogram_[registers_[index]];
  ++histogram_[value];
  registers_[index] = value;
}

void SlidingCount::offer(Token token) {
  const Cell cell = shape_.cell(word_of(token, shape_));
  offers_.insert(offer_key(cell));
  if (cell.value > registers_[cell.index]) {
    set_register(cell.index, cell.value);
  }
}

void SlidingCount::withdraw(Token token) {
  Cell cell = shape_.cell(word_of(token, shape_));
  if (offers_.erase(offer_key(cell)) && cell.value == registers_[cell.index]) {
    while (cell.value > 0 && !offers_.contains(offer_key(cell))) {
      --cell.value;
    }
    set_register(cell.index, cell.value);
  }
}

void SlidingCount::add(Word word) {
  const Token token = low_token(word);
  if (!tokens_.insert(token)) {
    return;
  }
  if (registers_ != nullptr) {
    offer(token);
  } else if (tokens_.distinct() > shape_.token_limit()) {
    registers_ = allocate_zeroed<u8>(shape_.register_count());
    histogram_[0] = shape_.register_count();
    tokens_.for_each_key([&](Token each) { offer(each); });
  }
}

void SlidingCount::remove(Word word) {
  const Token token = low_token(word);
  if (tokens_.erase(token) && registers_ != nullptr) {
    withdraw(token);
  }
}

void SlidingCount::restart(int precision) {
  tokens_.clear();
  offers_.clear();
  if (registers_ != nullptr) {
    deallocate(registers_);
  }
  *this = SlidingCount(precision);
}

double SlidingCount::estimate() const {
  return tokens_.distinct() > shape_.token_limit() ? estimate_registers(histogram_, shape_)
                                                   : estimate_tokens(tokens_.distinct(), shape_);
}

}  // namespace llbeta
