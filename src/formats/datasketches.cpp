// Apache DataSketches HLL, compact or updatable, as Spark, Druid and the libraries write it.
#include "formats/datasketches.hpp"

#include "formats/formats.hpp"
#include "formats/importer.hpp"

namespace llbeta {
namespace {

using namespace datasketches;

Preamble read_preamble(Reader &reader) {
  const Bytes bytes = reader.take(8, "preamble");
  reader.in_range(bytes[1], kSerialVersion, kSerialVersion, "the serial version");
  reader.in_range(bytes[2], kFamily, kFamily, "the family");
  const auto mode = static_cast<Mode>(reader.in_range(bytes[7] & 3, kList, kRegisters, "the mode"));
  reader.in_range(bytes[0], kPreambleWords[mode], kPreambleWords[mode], "the preamble's size");
  return {
      reader.in_range(bytes[3], 4, 21, "lgK"),
      bytes[4],
      bytes[5],
      bytes[6],
      mode,
      static_cast<Width>(reader.in_range(bytes[7] >> 2, kFourBits, kEightBits, "the width code"))};
}

size_t registers_size(const Preamble &preamble) {
  const size_t count = size_t{1} << preamble.precision;
  return preamble.width == kFourBits  ? count / 2
         : preamble.width == kSixBits ? count * 6 / 8 + 1
                                      : count;
}

size_t table_slots(const Reader &reader, const Preamble &preamble) {
  return size_t{1} << reader.in_range(preamble.table_bits, 0, 26, "the table's size code");
}

// Visits the entries of a table, whose zero slots are free, and checks that there are `count`.
template <typename Visit>
void read_table(Reader &reader, size_t slots, u32 count, const char *what, Visit visit) {
  Reader table = reader.part(slots * sizeof(u32), what);
  u32 found = 0;
  for (size_t slot = 0; slot < slots; ++slot) {
    check_interrupts_at(slot);
    if (const u32 coupon = table.little32(what)) {
      reader.in_range(coupon >> kSplitAddressBits, 1, 63, "a coupon's value");
      visit(coupon);
      ++found;
    }
  }
  if (found != count) {
    reader.reject("expected %u %s, found %u", count, what, found);
  }
}

void read_coupons(Reader &reader, const Preamble &preamble, Importer &importer) {
  const bool is_list = preamble.mode == kList;
  const u32 count =
      is_list ? reader.in_range(preamble.count_or_minimum, 0, kListSlots, "the coupon count")
              : reader.little32("coupon count");
  const bool has_table = !preamble.compact() && !(count == 0 && reader.is_finished());
  const size_t slots = !has_table ? count : is_list ? kListSlots : table_slots(reader, preamble);
  // A coupon is a Word of the split layout as it stands.
  read_table(reader, slots, count, "coupons", [&](u32 coupon) { importer.add_word(coupon); });
  if (!importer.result()->has_registers() && importer.result()->token_count != count) {
    reader.reject("it holds a coupon twice");
  }
}

void read_four_bit_registers(Reader &reader, const Preamble &preamble, u32 exceptions,
                             Importer &importer) {
  const Bytes nibbles = reader.take(registers_size(preamble), "registers");
  u32 marked = 0;
  importer.set_all_registers([&](u32 index) {
    const u8 nibble = nibble_low_first(nibbles, index);
    marked += static_cast<u32>(nibble == kExceptionNibble);
    return nibble == kExceptionNibble ? 0 : preamble.count_or_minimum + nibble;
  });
  if (marked != exceptions) {
    reader.reject("%u registers are marked as exceptions, but it counts %u", marked, exceptions);
  }

  size_t slots = exceptions;
  if (!preamble.compact() && exceptions > 0) {
    slots = table_slots(reader, preamble);
  } else if (!preamble.compact() && !reader.is_finished()) {
    // An unused table has a size that the preamble need not give: a power of two, from four slots.
    slots = size_t{1} << std::max(2, bit_width(reader.remaining() / sizeof(u32)) - 1);
  }
  u8 *seen = allocate_zeroed<u8>(importer.register_count() / 8);
  read_table(reader, slots, exceptions, "exceptions", [&](u32 coupon) {
    const u32 index = low_bits(coupon, preamble.precision);
    const u32 value = coupon >> kSplitAddressBits;
    if (nibble_low_first(nibbles, index) != kExceptionNibble ||
        (seen[index / 8] >> index % 8 & 1) != 0 ||
        value < u32{preamble.count_or_minimum} + kExceptionNibble) {
      reader.reject("its exception for register %u does not match that register", index);
    }
    seen[index / 8] |= 1 << index % 8;
    importer.set_register(index, value);
  });
  deallocate(seen);
}

void read_registers(Reader &reader, const Preamble &preamble, Importer &importer) {
  reader.take(28, "summary");
  const u32 exceptions = reader.little32("summary");
  if ((preamble.flags & kEmptyFlag) != 0 && reader.is_finished()) {
    return;
  }
  if (preamble.width == kFourBits) {
    read_four_bit_registers(reader, preamble, exceptions, importer);
  } else if (preamble.width == kSixBits) {
    const Bytes body = reader.take(registers_size(preamble), "registers");
    importer.set_all_registers([&](u32 index) { return sextet(body, index); });
  } else {
    const Bytes body = reader.take(registers_size(preamble), "registers");
    importer.set_all_registers([&](u32 index) { return body[index]; });
  }
}

// An updatable sketch may come in its whole buffer: room for its largest form, with the rest zero.
void skip_unused_buffer(Reader &reader, const Preamble &preamble, size_t blob_size) {
  const size_t table_size =
      preamble.width == kFourBits ? sizeof(u32) << kExceptionTableBits[preamble.precision] : 0;
  const size_t least = kRegistersOffset + registers_size(preamble) + table_size;
  const size_t zeros = std::min(reader.rest().text().find_first_not_of('\0'), reader.remaining());
  if (!preamble.compact() && blob_size - reader.remaining() + zeros >= least) {
    reader.take(zeros, "buffer");
  }
}

Sketch import(Bytes blob) {
  Reader reader(datasketches_format, blob);
  const Preamble preamble = read_preamble(reader);
  Importer importer(reader, Scheme::datasketches, preamble.precision);
  if (preamble.mode == kRegisters) {
    read_registers(reader, preamble, importer);
  } else {
    read_coupons(reader, preamble, importer);
  }
  skip_unused_buffer(reader, preamble, blob.size);
  reader.expect_end();
  if ((preamble.flags & kEmptyFlag) != 0 && !importer.result()->is_empty()) {
    reader.reject("it is flagged as empty, but holds values");
  }
  return importer.result();
}

bool has_signature(Bytes blob) {
  return blob.size >= 3 && blob[1] == kSerialVersion && blob[2] == kFamily &&
         std::count(std::begin(kPreambleWords), std::end(kPreambleWords), blob[0]) > 0;
}

}  // namespace

const Format datasketches_format = {"datasketches", import, has_signature, nullptr, write};

}  // namespace llbeta
