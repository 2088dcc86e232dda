#include "formats/exporter.hpp"

#include <cstdio>

namespace llbeta {

Sketch copy_for_export(const SketchData &sketch, Scheme scheme, int lowest, int highest) {
  const char *name = traits(scheme).name;
  const Shape &shape = sketch.shape;
  if (shape.scheme != scheme) {
    char hint[200];
    std::snprintf(hint, sizeof hint,
                  "Each scheme hashes differently, so shared values would be counted twice. Build "
                  "it with llbeta_agg(value, precision, '%s').",
                  name);
    fail(Fault::invalid_argument, hint, "cannot export a sketch of scheme %s as %s",
         traits(shape.scheme).name, name);
  }
  if (shape.precision < lowest) {
    fail(Fault::invalid_argument,
         "Precision can be lowered, but never raised. Rebuild the sketch from the data.",
         "cannot export as %s: expected a sketch of precision %d or more, not %d", name, lowest,
         shape.precision);
  }
  Sketch folded = Sketch::copy_of(sketch);
  folded.reduce(std::min<int>(shape.precision, highest));
  return folded;
}

void Writer::varint(u64 value) {
  for (; value >= 0x80; value >>= 7) {
    byte(static_cast<u8>(value | 0x80));
  }
  byte(static_cast<u8>(value));
}

void Writer::bytes(Bytes part) {
  std::memcpy(block_ + size_, part.data, part.size);
  size_ += part.size;
}

}  // namespace llbeta
