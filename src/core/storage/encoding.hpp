// Between the working form and the stored bytes. Each sketch has exactly one stored form.
#pragma once

#include "core/sketch/sketch.hpp"
#include "core/storage/header.hpp"

namespace llbeta {

// Allocates the result.
Bytes encode(const SketchData &sketch);

// Safe on any bytes, but does not check that they are the one stored form of their contents.
Sketch decode(Bytes stored);
void merge_stored(Sketch &into, Bytes stored);
// The histogram of what `decode` gives for valid bytes, mostly without unpacking them.
Histogram histogram_of_stored(Bytes stored);

// For bytes from outside: fails unless `encode` would have written them.
Sketch decode_strictly(Bytes stored);

inline void deallocate(Bytes allocated) { deallocate(const_cast<u8 *>(allocated.data)); }

}  // namespace llbeta
