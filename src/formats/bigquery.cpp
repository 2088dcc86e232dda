// BigQuery's HLL_COUNT: ZetaSketch's protobuf message for HyperLogLog++.
#include <cmath>

#include "core/estimate/estimators.hpp"
#include "formats/exporter.hpp"
#include "formats/formats.hpp"
#include "formats/importer.hpp"
#include "formats/register_vector.hpp"

namespace llbeta {
namespace {

enum WireType : u8 { kVarint = 0, kFixed64 = 1, kLengthPrefixed = 2, kFixed32 = 5 };

constexpr int kAggregator = 112;  // also the field number of the inner message
constexpr int kEncodingVersion = 2;
constexpr int kLowestPrecision = 10;   // BigQuery's; the Java library goes down to 4
constexpr int kDefaultSparseBits = 5;  // above the precision

enum ValueType : u8 { kUnknownType = 0, kInteger32 = 7, kInteger64 = 8, kStringOrBytes = 11 };

struct Field {
  u64 number;
  u8 wire_type;
  u64 value;
  Bytes bytes;

  bool is(u64 wanted, WireType type) const { return number == wanted && wire_type == type; }
};

template <typename Visit>
void for_each_field(Reader message, bool is_outer, Visit visit) {
  for (size_t count = 0; !(is_outer ? message.is_finished() : message.at_end()); ++count) {
    check_interrupts_at(count);
    const u64 tag = message.varint("fields");
    Field field{tag >> 3, static_cast<u8>(tag & 7), 0, {}};
    if (field.number == 0) {
      message.reject("it has a field numbered 0, which may be padding");
    }
    if (field.wire_type == kVarint) {
      field.value = message.varint("fields");
    } else if (field.wire_type == kLengthPrefixed) {
      field.bytes = message.take(message.varint("fields"), "fields");
    } else if (field.wire_type == kFixed64 || field.wire_type == kFixed32) {
      message.take(field.wire_type == kFixed64 ? 8 : 4, "fields");
    } else {
      message.reject("it has a field of unknown wire type %d", field.wire_type);
    }
    visit(field);
  }
}

struct Message {
  u64 aggregator = 0;
  u64 encoding_version = 1;
  u64 value_type = 0;
  u64 values_added = 0;
  Bytes inner;
  u64 sparse_count = 0;
  u64 precision = 0;
  u64 sparse_precision = 0;
  Bytes dense;
  Bytes sparse;
};

Message read_message(const Reader &reader) {
  Message message;
  for_each_field(reader, true, [&](const Field &field) {
    if (field.is(1, kVarint)) {
      message.aggregator = field.value;
    } else if (field.is(2, kVarint)) {
      message.values_added = field.value;
    } else if (field.is(3, kVarint)) {
      message.encoding_version = field.value;
    } else if (field.is(4, kVarint)) {
      message.value_type = field.value;
    } else if (field.is(kAggregator, kLengthPrefixed)) {
      if (message.inner.data != nullptr) {
        reader.reject("it holds two sketches, one after the other");
      }
      message.inner = field.bytes;
    }
  });
  if (message.inner.data == nullptr) {
    reader.reject("it is cut short: field %d, which holds the sketch, is missing", kAggregator);
  }
  for_each_field(Reader("bigquery", message.inner), false, [&](const Field &field) {
    if (field.is(2, kVarint)) {
      message.sparse_count = field.value;
    } else if (field.is(3, kVarint)) {
      message.precision = field.value;
    } else if (field.is(4, kVarint)) {
      message.sparse_precision = field.value;
    } else if (field.is(5, kLengthPrefixed)) {
      message.dense = field.bytes;
    } else if (field.is(6, kLengthPrefixed)) {
      message.sparse = field.bytes;
    }
  });
  return message;
}

// Marks a sparse entry that holds a register's number and a rank, in place of a prefix.
u32 ranked_flag(int precision, int prefix_bits) {
  return u32{1} << std::max(prefix_bits, precision + 6);
}

void read_sparse(const Message &message, int precision, int prefix_bits, Importer &importer) {
  Reader list("bigquery", message.sparse);
  const u64 ranked = ranked_flag(precision, prefix_bits);
  u64 entry = 0;
  u64 found = 0;
  for (; !list.at_end(); ++found) {
    const u64 step = list.varint("sparse data");
    if (step >= 2 * ranked - entry || (step == 0 && found > 0)) {
      list.reject("its sparse entries do not ascend within their range");
    }
    entry += step;
    if (entry < ranked) {
      importer.add_prefix(entry, 0);
    } else {
      importer.add_prefix((entry - ranked) >> 6 << (prefix_bits - precision), entry & 63);
    }
  }
  if (found != message.sparse_count) {
    list.reject("it has %zu sparse entries, but claims %zu", size_t{found},
                size_t{message.sparse_count});
  }
}

KeyType key_type_of(int value_type) {
  switch (value_type) {
    case kUnknownType:
      return {};
    case kInteger32:
      return {KeyKind::integer};
    case kInteger64:
      return {KeyKind::bigint};
    case kStringOrBytes:
      return {KeyKind::text};
    default:
      return {KeyKind::other, static_cast<u16>(value_type)};
  }
}

Sketch import(Bytes blob) {
  const Reader reader(bigquery_format, blob);
  const Message message = read_message(reader);
  reader.in_range(message.aggregator, kAggregator, kAggregator, "the aggregator");
  reader.in_range(message.encoding_version, kEncodingVersion, kEncodingVersion,
                  "the encoding version");
  const int precision = reader.in_range(message.precision, 4, 24, "the precision");
  const bool is_sparse =
      message.dense.size == 0 && (message.sparse.size > 0 || message.sparse_count > 0);
  const int prefix_bits =
      is_sparse ? reader.in_range(message.sparse_precision, precision, 25, "the sparse precision")
                : 0;

  Importer importer(reader, Scheme::bigquery, precision, prefix_bits);
  if (is_sparse) {
    read_sparse(message, precision, prefix_bits, importer);
  } else if (message.dense.size > 0) {
    const auto size = static_cast<int>(importer.register_count());
    reader.in_range(message.dense.size, size, size, "the number of registers");
    importer.set_all_registers([&](u32 index) { return message.dense[index]; });
  }
  const Sketch sketch = importer.result();
  if (sketch->is_empty() && message.values_added > 0) {
    reader.reject("it claims to have seen values, but holds none");
  }
  sketch->shape.key =
      key_type_of(reader.in_range(message.value_type, 0, UINT16_MAX, "the value type"));
  return sketch;
}

bool has_signature(Bytes blob) {
  return blob.size >= 2 && blob[0] == 0x08 && blob[1] == kAggregator;
}

int value_type_of(KeyType key) {
  for (const int value_type : {int{kUnknownType}, int{kInteger32}, int{kInteger64},
                               int{kStringOrBytes}, int{key.fingerprint}}) {
    if (key_type_of(value_type) == key) {
      return value_type;
    }
  }
  fail(Fault::unsupported, nullptr, "cannot export as bigquery: it has no key type %s",
       key_type_name(key).data());
}

void write_number(Writer &message, int field, u64 value) {
  message.varint(field << 3 | kVarint);
  message.varint(value);
}

// Frees `allocated`.
void write_part(Writer &message, int field, Bytes allocated) {
  message.varint(field << 3 | kLengthPrefixed);
  message.varint(allocated.size);
  message.bytes(allocated);
  deallocate(allocated);
}

// Room for the tags, lengths and numbers around a message's one long part.
constexpr size_t kFieldsSize = 32;

Bytes write_sparse_list(const SketchData &sketch) {
  const Shape &shape = sketch.shape;
  const u32 ranked = ranked_flag(shape.precision, shape.address_bits);
  u32 *entries = sorted_entries(sketch, [&](Prefix prefix) {
    const u32 index = prefix.bits >> (shape.address_bits - shape.precision);
    return prefix.rank == 0 ? prefix.bits : ranked | index << 6 | prefix.rank;
  });
  Writer list(sketch.token_count * sizeof(u32));  // an entry is below 2^28
  for (u32 entry = 0; entry < sketch.token_count; ++entry) {
    list.varint(entries[entry] - (entry == 0 ? 0 : entries[entry - 1]));
  }
  deallocate(entries);
  return list.written();
}

Bytes write_inner(const SketchData &sketch) {
  const size_t size = sketch.shape.register_count();
  bool is_sparse = !sketch.has_registers();
  Bytes body = is_sparse ? write_sparse_list(sketch) : export_register_vector(sketch);
  if (is_sparse && body.size >= size * 3 / 4) {  // where the origin goes dense
    deallocate(body);
    body = export_register_vector(sketch);
    is_sparse = false;
  }
  Writer inner(kFieldsSize + body.size);
  if (is_sparse && !sketch.is_empty()) {
    write_number(inner, 2, sketch.token_count);
  }
  write_number(inner, 3, sketch.shape.precision);
  write_number(inner, 4, sketch.shape.address_bits);
  write_part(inner, is_sparse ? 6 : 5, body);
  return inner.written();
}

Bytes write(const SketchData &sketch) {
  Sketch folded = copy_for_export(sketch, Scheme::bigquery, kLowestPrecision, kMaxPrecision);
  // The origin refuses to merge two sparse sketches if one has the higher precision and the other
  // the higher sparse precision. With its default, ours merges with a column of any precision.
  Shape shape = folded->shape;
  shape.address_bits = std::min<int>(shape.address_bits, shape.precision + kDefaultSparseBits);
  folded.coarsen(shape);
  const Bytes inner = write_inner(*folded);
  folded.release();

  Writer message(kFieldsSize + inner.size);
  write_number(message, 1, kAggregator);
  // The number of rows is required, but unknown here. The origin only sums it.
  write_number(message, 2, static_cast<u64>(std::clamp(std::rint(estimate(sketch)), 0.0, 0x1p53)));
  write_number(message, 3, kEncodingVersion);
  if (shape.key.declared()) {
    write_number(message, 4, value_type_of(shape.key));
  }
  write_part(message, kAggregator, inner);
  return message.written();
}

}  // namespace

const Format bigquery_format = {"bigquery", import, has_signature, nullptr, write};

}  // namespace llbeta
