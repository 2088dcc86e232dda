// BigQuery's HLL_COUNT: ZetaSketch's protobuf message for HyperLogLog++.
#include "formats/formats.hpp"
#include "formats/importer.hpp"

namespace llbeta {
namespace {

enum WireType : u8 { kVarint = 0, kFixed64 = 1, kLengthPrefixed = 2, kFixed32 = 5 };

constexpr int kAggregator = 112;  // also the field number of the inner message
constexpr int kEncodingVersion = 2;

struct Field {
  u64 number;
  u8 wire_type;
  u64 value;
  Bytes bytes;

  bool is(u64 wanted, WireType type) const { return number == wanted && wire_type == type; }
};

template <typename Visit>
void for_each_field(Reader message, Visit visit) {
  for (size_t count = 0; !message.at_end(); ++count) {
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
  for_each_field(reader, [&](const Field &field) {
    if (field.is(1, kVarint)) {
      message.aggregator = field.value;
    } else if (field.is(2, kVarint)) {
      message.values_added = field.value;
    } else if (field.is(3, kVarint)) {
      message.encoding_version = field.value;
    } else if (field.is(4, kVarint)) {
      message.value_type = field.value;
    } else if (field.is(kAggregator, kLengthPrefixed)) {
      message.inner = field.bytes;
    }
  });
  if (message.inner.data == nullptr) {
    reader.reject("it is cut short: field %d, which holds the sketch, is missing", kAggregator);
  }
  for_each_field(Reader("bigquery", message.inner), [&](const Field &field) {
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

void read_sparse(const Message &message, int precision, int prefix_bits, Importer &importer) {
  Reader list("bigquery", message.sparse);
  const u64 ranked = u64{1} << std::max(prefix_bits, precision + 6);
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
    case 0:
      return {};
    case 7:
      return {KeyKind::integer};
    case 8:
      return {KeyKind::bigint};
    case 11:
      return {KeyKind::text};
    default:
      return {KeyKind::other, static_cast<u16>(value_type)};
  }
}

Sketch import(Bytes blob) {
  const Reader reader("bigquery", blob);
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

}  // namespace

const Format bigquery_format = {"bigquery", import, has_signature, nullptr};

}  // namespace llbeta
