// The layout of Apache DataSketches HLL, which its reader and its writer share.
#pragma once

#include "core/sketch/sketch.hpp"

namespace llbeta::datasketches {

enum Mode : u8 { kList, kSet, kRegisters };
enum Width : u8 { kFourBits, kSixBits, kEightBits };

constexpr u8 kSerialVersion = 1;
constexpr u8 kFamily = 7;
constexpr u8 kPreambleWords[] = {2, 3, 10};
constexpr u8 kEmptyFlag = 4;
constexpr u8 kCompactFlag = 8;
constexpr u8 kOutOfOrderFlag = 16;
constexpr u8 kExceptionNibble = 15;
constexpr size_t kListSlots = 8;
constexpr size_t kRegistersOffset = 40;
// By lgK, the size code of a new table of exceptions.
constexpr u8 kExceptionTableBits[] = {0, 2, 2, 2, 2, 2, 2, 3,  3,  3,  4,
                                      4, 5, 5, 6, 7, 8, 9, 10, 11, 12, 13};

struct Preamble {
  int precision;
  int table_bits;
  u8 flags;
  u8 count_or_minimum;
  Mode mode;
  Width width;

  bool compact() const { return (flags & kCompactFlag) != 0; }
};

// Compact HLL_4, which is the smallest form and the libraries' default. Allocates the result.
Bytes write(const SketchData &sketch);

}  // namespace llbeta::datasketches
