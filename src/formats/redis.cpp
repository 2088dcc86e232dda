// Redis and Valkey: the string that GET returns for a HyperLogLog key.
#include "formats/exporter.hpp"
#include "formats/formats.hpp"
#include "formats/importer.hpp"

namespace llbeta {
namespace {

constexpr std::string_view kMagic = "HYLL";
constexpr int kPrecision = 14;
constexpr u32 kRegisters = u32{1} << kPrecision;
constexpr size_t kPreambleSize = 16;
constexpr size_t kDenseSize = kRegisters * 6 / 8;
constexpr size_t kLargestSparseSize = 3000;  // the default of hll-sparse-max-bytes
constexpr u8 kLongZeros = 0x40;
constexpr u8 kValues = 0x80;

void read_sparse(Reader &reader, Importer &importer) {
  for (u32 index = 0; index < kRegisters;) {
    const u8 code = reader.byte("runs");
    const u32 run = 1 + (code >= kValues      ? code & 3
                         : code >= kLongZeros ? (code & 63) << 8 | reader.byte("runs")
                                              : code);
    if (index + run > kRegisters) {
      reader.reject("its runs cover more than %u registers", kRegisters);
    }
    for (u32 offset = 0; code >= kValues && offset < run; ++offset) {
      importer.set_register(index + offset, (code >> 2 & 31) + 1);
    }
    index += run;
  }
}

Sketch import(Bytes blob) {
  Reader reader(redis_format, blob);
  if (reader.take(kMagic.size(), "header").text() != kMagic) {
    reader.reject("it does not begin with HYLL, as the result of GET (not DUMP) does");
  }
  const bool sparse = reader.in_range(reader.little32("header"), 0, 1, "the encoding") == 1;
  reader.take(8, "cached count");
  Importer importer(reader, Scheme::redis, kPrecision);
  if (sparse) {
    read_sparse(reader, importer);
  } else {
    const Bytes body = reader.take(kDenseSize, "registers");
    importer.set_all_registers([&](u32 index) { return sextet(body, index); });
  }
  reader.expect_end();
  return importer.result();
}

bool has_signature(Bytes blob) { return blob.starts_with(kMagic); }

// Returns the size, or 0 if the registers need the dense form.
size_t write_sparse(const u8 *registers, u8 *body) {
  size_t size = 0;
  for (u32 index = 0, run = 0; index < kRegisters; index += run) {
    const u8 value = registers[index];
    if (value > 32 || kPreambleSize + size + 2 > kLargestSparseSize) {
      return 0;
    }
    const u32 longest = std::min(kRegisters - index, value == 0 ? kRegisters : 4);
    for (run = 1; run < longest && registers[index + run] == value;) {
      ++run;
    }
    if (value != 0) {
      body[size++] = kValues | (value - 1) << 2 | (run - 1);
      continue;
    }
    if (run > 64) {
      body[size++] = kLongZeros | (run - 1) >> 8;
    }
    body[size++] = static_cast<u8>(run - 1);
  }
  return size;
}

void write_dense(const u8 *registers, u8 *body) {
  for (const u8 *four = registers; four != registers + kRegisters; four += 4, body += 3) {
    const u32 group = four[0] | four[1] << 6 | four[2] << 12 | four[3] << 18;
    std::memcpy(body, &group, 3);
  }
}

Bytes write(const SketchData &sketch) {
  Sketch folded = copy_for_export(sketch, Scheme::redis, kPrecision, kPrecision);
  folded.use_registers();
  u8 *blob = allocate_zeroed<u8>(kPreambleSize + kDenseSize);
  std::memcpy(blob, kMagic.data(), kMagic.size());
  blob[kPreambleSize - 1] = 0x80;  // marks the cached count as stale
  const size_t sparse_size = write_sparse(folded->registers(), blob + kPreambleSize);
  if (sparse_size == 0) {
    write_dense(folded->registers(), blob + kPreambleSize);
  } else {
    blob[kMagic.size()] = 1;
  }
  folded.release();
  return {blob, kPreambleSize + (sparse_size == 0 ? kDenseSize : sparse_size)};
}

}  // namespace

const Format redis_format = {"redis", import, has_signature, nullptr, write};

}  // namespace llbeta
