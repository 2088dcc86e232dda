// What the core asks of the program that embeds it, which defines these four functions.
//
// allocate, check_interrupts and fail may leave by longjmp, so no type in the core has a
// destructor. The host reclaims whatever a failed call had allocated.
#pragma once

#include <cstddef>
#include <cstdint>

namespace llbeta {

enum class Fault : std::uint8_t {
  invalid_argument,
  malformed_bytes,
  malformed_text,
  unsupported,
  out_of_range,
  too_large,
};

// Never returns null. The block is uninitialised and aligned to 8 bytes.
void *allocate(std::size_t bytes);
void deallocate(void *block);
void check_interrupts();
// `hint` may be null.
[[noreturn]] void fail(Fault fault, const char *hint, const char *format, ...)
    __attribute__((format(printf, 3, 4), cold));

inline void check_interrupts_at(std::size_t iteration) {
  if (iteration % 4096 == 4095) {
    check_interrupts();
  }
}

}  // namespace llbeta
