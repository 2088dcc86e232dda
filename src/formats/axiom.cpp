// axiomhq/hyperloglog for Go: what MarshalBinary returns, in versions 1 and 2.
#include "formats/formats.hpp"
#include "formats/importer.hpp"

namespace llbeta {
namespace {

constexpr size_t kPreambleSize = 4;

void add_key(Importer &importer, u32 key) {
  if (key % 2 == 0) {
    importer.add_prefix(key >> 1, 0);
  } else {
    importer.add_prefix(key >> 7, key >> 1 & 63);
  }
}

void read_sparse(Reader &reader, Importer &importer) {
  Reader recent = reader.part(reader.big32("key count") * sizeof(u32), "keys");
  while (!recent.at_end()) {
    add_key(importer, recent.big32("keys"));
  }
  const u32 count = reader.big32("sorted list");
  const u32 last = reader.big32("sorted list");
  Reader list = reader.part(reader.big32("sorted list"), "sorted list");
  u64 key = 0;
  u32 found = 0;
  for (; !list.at_end(); ++found) {
    const u64 step = list.varint("sorted list");
    if (step > UINT32_MAX - key || (step == 0 && found > 0)) {
      reader.reject("its sorted list does not ascend within 32 bits");
    }
    key += step;
    add_key(importer, static_cast<u32>(key));
  }
  if (found != count || key != last) {
    reader.reject("its sorted list does not have the %u keys, ending in %u, that it claims", count,
                  last);
  }
}

size_t dense_size(int version, int precision) {
  return (size_t{1} << precision) / (version == 1 ? 2 : 1);
}

Sketch import(Bytes blob) {
  Reader reader(axiom_format, blob);
  const Bytes preamble = reader.take(kPreambleSize, "header");
  const int version = reader.in_range(preamble[0], 1, 2, "the version");
  const int precision = reader.in_range(preamble[1], kMinPrecision, kMaxPrecision, "the precision");
  const int base = reader.in_range(preamble[2], 0, version == 1 ? 63 : 0, "the base");
  Importer importer(reader, Scheme::axiom, precision);
  if (reader.in_range(preamble[3], 0, 1, "the sparse flag") == 1) {
    read_sparse(reader, importer);
  } else {
    const auto size = static_cast<int>(dense_size(version, precision));
    const Bytes body =
        reader.take(reader.in_range(reader.big32("size"), size, size, "the size"), "registers");
    importer.set_all_registers([&](u32 index) {
      return version == 1 ? base + nibble_high_first(body, index) : body[index];
    });
  }
  reader.expect_end();
  return importer.result();
}

bool has_signature(Bytes blob) {
  return blob.size >= kPreambleSize && (blob[0] == 1 || (blob[0] == 2 && blob[2] == 0)) &&
         blob[1] >= kMinPrecision && blob[1] <= kMaxPrecision && blob[3] <= 1;
}

bool has_length(Bytes blob) {
  const auto number_at = [&](size_t offset) -> size_t {
    return offset + 4 <= blob.size ? __builtin_bswap32(load<u32>(blob.data + offset)) : 0;
  };
  if (blob.size < kPreambleSize) {
    return false;
  }
  if (blob[3] == 0) {
    const size_t size = dense_size(blob[0], blob[1]);
    return number_at(kPreambleSize) == size && blob.size == kPreambleSize + 4 + size;
  }
  const size_t list = kPreambleSize + 4 + number_at(kPreambleSize) * sizeof(u32);
  return blob.size == list + 12 + number_at(list + 8);
}

}  // namespace

const Format axiom_format = {"axiom", import, has_signature, has_length, nullptr};

}  // namespace llbeta
