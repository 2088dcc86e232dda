// A token is the 32 bits of a hash that a small sketch keeps: enough to tell values apart, and to
// fill a register at any precision up to the sketch's. No token is zero.
// docs/storage-format.md gives the three forms.
#pragma once

#include "core/sketch/shape.hpp"

namespace llbeta {

using Token = u32;

constexpr int kRankBits = 6;
constexpr Token kRankedFlag = Token{1} << 31;

// The word with that address, whose remaining bits have that rank (trailing zeros plus one).
// Rank 0 says that the address alone settles the register's value.
inline Word word_with_rank(u32 address, int address_bits, int rank) {
  const int position = address_bits + rank - 1;
  return rank == 0 || position >= 64 ? address : address | Word{1} << position;
}

// The low layout keeps 31 bits, unless they hold no one bit above the largest precision.
inline Token low_token(Word word) {
  const auto address = static_cast<Token>(low_bits(word, 31));
  if (__builtin_expect(address >> kMaxPrecision != 0, 1)) {
    return address;
  }
  return kRankedFlag | Token{cell_of(word, 31).value} << kMaxPrecision | address;
}

inline Token token_of(Word word, const Shape &shape) {
  if (shape.layout() == Layout::low) {
    return low_token(word);
  }
  const Cell fine = cell_of(word, shape.address_bits);
  if (shape.layout() == Layout::split) {
    return fine.index << kRankBits | static_cast<Token>(word >> kSplitAddressBits);
  }
  return fine.index << kRankBits | (fine.index >> shape.precision == 0 ? fine.value : 0);
}

// A word that stands for all those with this token.
inline Word word_of(Token token, const Shape &shape) {
  if (shape.layout() == Layout::low) {
    if ((token & kRankedFlag) == 0) {
      return token;
    }
    return word_with_rank(low_bits(token, kMaxPrecision), 31,
                          static_cast<int>(low_bits(token >> kMaxPrecision, kRankBits)));
  }
  const u32 address = token >> kRankBits;
  const u64 rank = low_bits(token, kRankBits);
  if (shape.layout() == Layout::split) {
    return address | rank << kSplitAddressBits;
  }
  return word_with_rank(address, shape.address_bits, static_cast<int>(rank));
}

inline bool is_valid_token(Token token, const Shape &shape) {
  if (shape.layout() == Layout::split) {
    return low_bits(token, kRankBits) != 0;
  }
  return token_of(word_of(token, shape), shape) == token;
}

// Tokens that agree above this many bits count as one. The origins of the top layout keep only the
// highest rank for an address, and so must we, or a value seen on both sides could count twice.
inline int token_identity_shift(const Shape &shape) {
  return shape.layout() == Layout::top ? kRankBits : 0;
}

// The reciprocal of the chance that two values share a token.
inline double token_space(const Shape &shape) {
  const auto addresses = static_cast<double>(u64{1} << shape.address_bits);
  return shape.layout() == Layout::split ? 3 * addresses : addresses;
}

// Spreads a key over a table of any size.
inline u32 home_slot(u32 key, u32 capacity) {
  return static_cast<u32>(u64{key * 0x9E3779B1U} * capacity >> 32);
}

}  // namespace llbeta
