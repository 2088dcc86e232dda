// Trino, Presto and Athena: airlift's HyperLogLog, cast to varbinary.
#include "formats/formats.hpp"
#include "formats/importer.hpp"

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
  Reader reader("trino", blob);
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

}  // namespace

const Format trino_format = {"trino", import, has_signature, has_length};

}  // namespace llbeta
