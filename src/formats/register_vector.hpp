// The paper's vector M: one byte a register, in the order of the scheme's origin.
#pragma once

#include "core/sketch/sketch.hpp"

namespace llbeta {

// Both allocate their result.
Sketch import_register_vector(Bytes vector, Scheme scheme);
Bytes export_register_vector(const SketchData &sketch);

}  // namespace llbeta
