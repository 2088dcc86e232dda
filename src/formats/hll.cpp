// postgresql-hll: version 1 of the Aggregate Knowledge storage specification.
#include "formats/hll.hpp"

#include <cinttypes>

#include "formats/formats.hpp"
#include "formats/importer.hpp"

namespace llbeta {
namespace {

enum Type : u8 { kUndefined = 0x10, kEmpty, kExplicit, kSparse, kFull };

constexpr int kDefaultWidth = 5;
constexpr int kMaxWidth = 7;
constexpr int kMaxLog2m = 17;
constexpr int kAutomaticCutoff = 63;
constexpr u8 kSparseBit = 0x40;
constexpr u8 kDefaultCutoffByte = kSparseBit | kAutomaticCutoff;

u8 cap_of_width(int width) { return std::min<int>(kNoCap, (1 << width) - 1); }

// These lists have no count, so a line break after one looks like an entry that was cut short.
void refuse_line_break(const Reader &reader, Bytes left_over) {
  if (is_line_break(left_over)) {
    reader.reject("it either has a line break after its end, or is cut short in its last entry");
  }
}

void read_explicit(Reader &reader, Importer &importer) {
  std::int64_t previous = 0;
  for (bool first = true; !reader.at_end(); first = false) {
    refuse_line_break(reader, reader.rest());
    const u64 hash = __builtin_bswap64(load<u64>(reader.take(8, "EXPLICIT hashes").data));
    if (!first && static_cast<std::int64_t>(hash) <= previous) {
      reader.reject("its EXPLICIT hashes are not in ascending order");
    }
    previous = static_cast<std::int64_t>(hash);
    importer.add_word(hash);
  }
}

void read_sparse(Reader &reader, Importer &importer, int precision, int width) {
  const Bytes body = reader.take(reader.remaining(), "SPARSE registers");
  const int word_bits = precision + width;
  BitReader bits(body.data);
  size_t bits_left = body.size * 8;
  for (u64 next_index = 0; bits_left >= static_cast<size_t>(word_bits); bits_left -= word_bits) {
    check_interrupts_at(bits_left / word_bits);
    const u64 word = bits.read(word_bits);
    // Words shorter than a byte can fit in the padding.
    if (word == 0 && bits_left < 8) {
      break;
    }
    if (word >> width < next_index || low_bits(word, width) == 0) {
      reader.reject("its SPARSE registers are not ascending and above zero");
    }
    importer.set_register(word >> width, low_bits(word, width));
    next_index = (word >> width) + 1;
  }
  if (bits_left >= 8 || !bits.padding_is_zero()) {
    refuse_line_break(reader, body.from(body.size - bits_left / 8));
    reader.reject("it ends in part of a SPARSE register");
  }
}

void read_full(Reader &reader, Importer &importer, int width) {
  BitReader bits(
      reader.take(bytes_for_bits(importer.register_count() * width), "FULL registers").data);
  importer.set_all_registers([&](u32) { return bits.read(width); });
}

Sketch import(Bytes blob) {
  Reader reader(hll_format, blob);
  const u8 type = reader.byte("header");
  reader.in_range(type >> 4, 1, 1, "the version");
  reader.in_range(type & 15, 0, kFull & 15, "the type");
  const u8 parameters = reader.byte("header");
  const int precision = parameters & 31;
  const int width = (parameters >> 5) + 1;
  const u8 cutoff = reader.in_range(reader.byte("header"), 0, 127, "the cutoff byte");
  if ((cutoff & 63) != kAutomaticCutoff) {
    reader.in_range(cutoff & 63, 0, 31, "the cutoff");
  }

  Importer importer(reader, Scheme::hll, precision);
  if (type == kExplicit) {
    read_explicit(reader, importer);
  } else if (type == kSparse) {
    read_sparse(reader, importer, precision, width);
  } else if (type == kFull) {
    read_full(reader, importer, width);
  }
  reader.expect_end();

  Sketch sketch = importer.result();
  if (type == kUndefined) {
    sketch.release();
    return sketch;
  }
  Shape shape = sketch->shape;
  shape.hll = {static_cast<u8>(width == kDefaultWidth ? 0 : std::min(width, kMaxWidth)),
               static_cast<u8>(cutoff ^ kDefaultCutoffByte)};
  // Until a register is full, nothing has been lost to its width, and a cap would only hurt unions.
  if (importer.largest_value() == cap_of_width(width)) {
    shape.cap = cap_of_width(width);
  }
  sketch.coarsen(shape);
  return sketch;
}

bool has_signature(Bytes blob) {
  return blob.size > 0 && blob[0] >= kUndefined && blob[0] <= kFull;
}

std::int64_t threshold_of(int cutoff) {
  return cutoff == kAutomaticCutoff ? -1 : (std::int64_t{1} << cutoff) / 2;
}

void check_parameter(const char *name, int value, int lowest, int highest) {
  if (value < lowest || value > highest) {
    fail(Fault::invalid_argument, nullptr, "%s must be between %d and %d, not %d", name, lowest,
         highest, value);
  }
}

u8 cutoff_byte(const HllParameters &parameters) {
  check_parameter("sparseon", parameters.sparseon, 0, 1);
  for (int cutoff = 0; cutoff <= kAutomaticCutoff;
       cutoff = cutoff == 31 ? kAutomaticCutoff : cutoff + 1) {
    if (threshold_of(cutoff) == parameters.expthresh) {
      return parameters.sparseon * kSparseBit | cutoff;
    }
  }
  fail(Fault::invalid_argument, nullptr, "expthresh must be -1, 0 or a power of two, not %" PRId64,
       parameters.expthresh);
}

Sketch registers_for_export(const SketchData &sketch, const HllParameters &parameters) {
  if (sketch.shape.scheme != Scheme::hll) {
    fail(Fault::invalid_argument, "postgresql-hll would count shared values twice.",
         "cannot export a sketch of scheme %s as hll", traits(sketch.shape.scheme).name);
  }
  check_parameter("log2m", parameters.log2m, kMinPrecision, kMaxLog2m);
  check_parameter("regwidth", parameters.regwidth, 1, kMaxWidth);
  Sketch folded = Sketch::copy_of(sketch);
  folded.reduce(parameters.log2m);
  folded.use_registers();
  Shape shape = folded->shape;
  const u8 cap = cap_of_width(parameters.regwidth);
  // No real count fills a register of five bits; the empty string does, and does no harm.
  if (cap > shape.cap && shape.cap < cap_of_width(kDefaultWidth) &&
      histogram_of(*folded)[shape.cap] > 0) {
    fail(Fault::invalid_argument, "A full register has forgotten how much more it should hold.",
         "cannot widen saturated registers from regwidth %d to %d", bit_width(shape.cap),
         parameters.regwidth);
  }
  shape.cap = std::min(shape.cap, cap);
  folded.coarsen(shape);
  return folded;
}

}  // namespace

const Format hll_format = {"hll", import, has_signature, nullptr, nullptr};

HllParameters HllParameters::for_shape(const Shape &shape) {
  const u8 cutoff = shape.hll.cutoff_change ^ kDefaultCutoffByte;
  return {std::min<int>(shape.precision, kMaxLog2m),
          shape.hll.register_width != 0 ? shape.hll.register_width : kDefaultWidth,
          threshold_of(cutoff & 63), cutoff / kSparseBit};
}

HllParameters HllParameters::from_typmod(std::int32_t typmod) {
  return {typmod >> 10, typmod >> 7 & 7, threshold_of(typmod >> 1 & 63), typmod & 1};
}

Bytes export_hll(const SketchData &sketch, const HllParameters &parameters) {
  const u8 cutoff = cutoff_byte(parameters);
  Sketch folded = registers_for_export(sketch, parameters);
  const size_t size = folded->shape.register_count();
  const size_t used = size - histogram_of(*folded)[0];
  const int width = parameters.regwidth;
  const int word_bits = parameters.log2m + width;
  // postgresql-hll misreads the padding after SPARSE words shorter than a byte.
  const bool sparse = parameters.sparseon != 0 && word_bits >= 8 && used * word_bits < size * width;
  const Type type = used == 0 ? kEmpty : sparse ? kSparse : kFull;

  const size_t length = 3 + bytes_for_bits(type == kFull ? size * width : used * word_bits);
  auto *blob = static_cast<u8 *>(allocate(length));
  blob[0] = type;
  blob[1] = (width - 1) << 5 | parameters.log2m;
  blob[2] = cutoff;
  BitWriter writer(blob + 3);
  for (u64 index = 0; index < size; ++index) {
    const u8 value = folded->registers()[index];
    if (type == kFull) {
      writer.write(value, width);
    } else if (value != 0) {
      writer.write(index << width | value, word_bits);
    }
  }
  writer.pad_to_byte();
  folded.release();
  return {blob, length};
}

}  // namespace llbeta
