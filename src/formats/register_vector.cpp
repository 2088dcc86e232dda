#include "formats/register_vector.hpp"

#include "formats/importer.hpp"

namespace llbeta {

Sketch import_register_vector(Bytes vector, Scheme scheme) {
  constexpr int kHighestPrecision = 25;
  const Reader reader("register vector", vector);
  const int precision = vector.size == 0 ? 0 : __builtin_ctzll(vector.size);
  if (vector.size != size_t{1} << precision || precision < kMinPrecision ||
      precision > kHighestPrecision) {
    reader.reject("its length must be a power of two from 2^%d to 2^%d, not %zu", kMinPrecision,
                  kHighestPrecision, vector.size);
  }
  Importer importer(reader, scheme, precision);
  importer.set_all_registers([&](u32 index) { return vector[index]; });
  return importer.result();
}

Bytes export_register_vector(const SketchData &sketch) {
  Sketch expanded = Sketch::copy_of(sketch);
  expanded.use_registers();
  const Shape &shape = sketch.shape;
  auto *vector = static_cast<u8 *>(allocate(shape.register_count()));
  for (u32 index = 0; index < shape.register_count(); ++index) {
    vector[index] =
        expanded->registers()[shape.layout() == Layout::top ? reverse_bits(index, shape.precision)
                                                            : index];
  }
  expanded.release();
  return {vector, shape.register_count()};
}

}  // namespace llbeta
