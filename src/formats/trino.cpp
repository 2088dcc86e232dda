// Trino, Presto and Athena: airlift's HyperLogLog, cast to varbinary.
#include "formats/exporter.hpp"
#include "formats/formats.hpp"
#include "formats/importer.hpp"
#include "formats/register_vector.hpp"

namespace llbeta {
namespace {

enum Tag : u8 { kDenseV1 = 1, kSparseV2, kDenseV2 };

constexpr int kHighestPrecision = 16;
constexpr u8 kFullNibble = 15;

void read_sparse(Reader &reader, Importer &importer) {
  const size_t count = reader.little16("entry count");
  Reader entries = reader.part(count * sizeof(u32), "entries");
  for (u32 next_prefix = 0; !entries.at_end();) {
    const u32 entry = entries.little32("entries");
    if (entry >> 6 < next_prefix) {
      reader.reject("its entries are not in ascending order");
    }
    importer.add_prefix(entry >> 6, (entry & 63) + 1);
    next_prefix = (entry >> 6) + 1;
  }
}

void read_dense(Reader &reader, Importer &importer, Tag tag) {
  const u8 baseline = reader.byte("baseline");
  const Bytes nibbles = reader.take(importer.register_count() / 2, "registers");
  importer.set_all_registers(
      [&](u32 index) { return baseline + nibble_high_first(nibbles, index); });

  const size_t count = tag == kDenseV1 ? 1 : reader.little16("overflow count");
  Reader indexes = reader.part(count * sizeof(u16), "overflows");
  const Bytes amounts = reader.take(count, "overflows");
  for (size_t entry = 0; entry < count; ++entry) {
    const u16 index = indexes.little16("overflows");
    if (tag == kDenseV1 && (index >= 0x8000 || amounts[entry] == 0)) {
      continue;
    }
    if (index >= importer.register_count() || nibble_high_first(nibbles, index) != kFullNibble) {
      reader.reject("it has an overflow for register %d, which is not a full one", index);
    }
    importer.set_register(index, baseline + kFullNibble + amounts[entry]);
  }
}

Sketch import(Bytes blob) {
  Reader reader(trino_format, blob);
  const auto tag =
      static_cast<Tag>(reader.in_range(reader.byte("header"), kDenseV1, kDenseV2, "the tag"));
  const int precision =
      reader.in_range(reader.byte("header"), 1, kHighestPrecision, "the precision");
  Importer importer(reader, Scheme::trino, precision);
  if (tag == kSparseV2) {
    read_sparse(reader, importer);
  } else {
    read_dense(reader, importer, tag);
  }
  reader.expect_end();
  return importer.result();
}

bool has_signature(Bytes blob) {
  return blob.size >= 2 && blob[0] >= kDenseV1 && blob[0] <= kDenseV2 && blob[1] >= 1 &&
         blob[1] <= kHighestPrecision;
}

// Only the two tags that axiomhq's versions share are ever asked about.
bool has_length(Bytes blob) {
  if (blob[0] == kDenseV1) {
    return blob.size == 6 + (size_t{1} << blob[1]) / 2;
  }
  return blob.size >= 4 && blob.size == 4 + load<u16>(blob.data + 2) * sizeof(u32);
}

// A token has no rank where no register can depend on it. The least stands in, and since a merge
// keeps the larger of two entries with one prefix, the value still counts once.
Bytes write_sparse(const SketchData &sketch) {
  u32 *entries = sorted_entries(
      sketch, [](Prefix prefix) { return prefix.bits << 6 | (std::max(prefix.rank, 1U) - 1); });
  const Bytes body = Bytes::of(entries, sketch.token_count * sizeof(u32));
  Writer blob(4 + body.size);
  blob.byte(kSparseV2);
  blob.byte(sketch.shape.precision);
  blob.little16(sketch.token_count);
  blob.bytes(body);
  deallocate(entries);
  return blob.written();
}

Bytes write_dense(const SketchData &sketch) {
  const Bytes registers = export_register_vector(sketch);
  const u8 *end = registers.data + registers.size;
  const u8 baseline = *std::min_element(registers.data, end);
  const int full = baseline + kFullNibble;
  const size_t overflows = std::count_if(registers.data, end, [&](u8 v) { return v > full; });
  const auto nibble = [&](u32 index) { return std::min<int>(registers[index], full) - baseline; };

  Writer blob(5 + registers.size / 2 + 3 * overflows);
  blob.byte(kDenseV2);
  blob.byte(sketch.shape.precision);
  blob.byte(baseline);
  for (u32 index = 0; index < registers.size; index += 2) {
    blob.byte(nibble(index) << 4 | nibble(index + 1));
  }
  blob.little16(overflows);
  for (u32 index = 0; index < registers.size; ++index) {
    if (registers[index] > full) {
      blob.little16(index);
    }
  }
  for (u32 index = 0; index < registers.size; ++index) {
    if (registers[index] > full) {
      blob.byte(registers[index] - full);
    }
  }
  deallocate(registers);
  return blob.written();
}

Bytes write(const SketchData &sketch) {
  Sketch folded = copy_for_export(sketch, Scheme::trino, kMinPrecision, kHighestPrecision);
  const Bytes blob = folded->has_registers() ? write_dense(*folded) : write_sparse(*folded);
  folded.release();
  return blob;
}

}  // namespace

const Format trino_format = {"trino", import, has_signature, has_length, write};

}  // namespace llbeta
