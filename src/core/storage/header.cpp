#include "core/storage/header.hpp"

namespace llbeta {
namespace {

constexpr u8 kVersion = 1;
constexpr int kTokensCode = 0;
constexpr int kSparseCode = 7;  // the codes between are the number of planes

Shape read_shape(Bytes stored) {
  const int precision = stored[1] & 31;
  if (precision < kMinPrecision || precision > kMaxPrecision) {
    LLBETA_FAIL_STORED("precision must be between %d and %d, not %d", kMinPrecision, kMaxPrecision,
                       precision);
  }
  const int scheme = stored[2] & 31;
  if (scheme >= kSchemeCount) {
    LLBETA_FAIL_STORED("unknown scheme %d", scheme);
  }
  const KeyType key{static_cast<KeyKind>(stored[4]), load<u16>(stored.data + 5)};
  if (stored[4] >= kKeyKindCount || (key.fingerprint != 0 && !key.has_fingerprint())) {
    LLBETA_FAIL_STORED("unknown key type %d with fingerprint %d", stored[4], key.fingerprint);
  }

  Shape shape = Shape::of(precision, static_cast<Scheme>(scheme), key);
  const bool is_hll = shape.scheme == Scheme::hll;
  shape.cap = stored[3];
  const bool is_whole_bits = shape.cap != 0 && (shape.cap & (shape.cap + 1)) == 0;
  if (shape.cap != kNoCap && !(is_hll && is_whole_bits && shape.cap < kNoCap)) {
    LLBETA_FAIL_STORED("scheme %s cannot have a register cap of %d", kSchemes[scheme].name,
                       shape.cap);
  }
  shape.hll = {static_cast<u8>(stored[2] >> 5), stored[7]};
  const bool has_settings = shape.hll.register_width != 0 || shape.hll.cutoff_change != 0;
  const bool is_cutoff = shape.hll.cutoff_change < 128 &&
                         (shape.hll.cutoff_change % 64 == 0 || shape.hll.cutoff_change % 64 >= 32);
  if ((has_settings && !is_hll) || !is_cutoff) {
    LLBETA_FAIL_STORED("its postgresql-hll settings are impossible");
  }
  return shape;
}

void read_encoding(Header &header, int code, u8 parameter) {
  Shape &shape = header.shape;
  u32 most_entries = shape.register_count();
  if (code == kTokensCode) {
    const int fewest_bits = shape.scheme == Scheme::bigquery ? shape.precision : shape.address_bits;
    if (parameter < fewest_bits || parameter > shape.address_bits || shape.cap != kNoCap) {
      LLBETA_FAIL_STORED("its tokens cannot have %d address bits and a cap of %d", parameter,
                         shape.cap);
    }
    shape.address_bits = parameter;
    most_entries = shape.token_limit();
  } else if (code == kSparseCode) {
    header.encoding = Encoding::sparse;
    header.sparse_value_bits = parameter;
    if (parameter < 1 || parameter > bit_width(kNoCap)) {
      LLBETA_FAIL_STORED("its sparse values cannot have %d bits", parameter);
    }
  } else {
    header.encoding = Encoding::packed;
    header.planes = {code, parameter};
    if (parameter > shape.max_value()) {
      LLBETA_FAIL_STORED("its base of %d is above the cap of %d", parameter, shape.max_value());
    }
  }
  if (header.entries > most_entries) {
    LLBETA_FAIL_STORED("expected at most %u entries, not %u", most_entries, header.entries);
  }
}

}  // namespace

size_t Header::body_size() const {
  switch (encoding) {
    case Encoding::tokens:
      return entries * sizeof(u32);
    case Encoding::sparse:
      return bytes_for_bits(size_t{entries} * (shape.precision + sparse_value_bits));
    default:
      return planes_size() + entries * kListedSize;
  }
}

const char *encoding_name(Encoding encoding) {
  static constexpr const char *kNames[] = {"tokens", "sparse", "packed"};
  return kNames[static_cast<u8>(encoding)];
}

void write_header(const Header &header, u8 *to) {
  const Shape &shape = header.shape;
  const bool has_tokens = header.encoding == Encoding::tokens;
  const int code = has_tokens                            ? kTokensCode
                   : header.encoding == Encoding::sparse ? kSparseCode
                                                         : header.planes.count;
  to[0] = 0xB0 | kVersion;
  to[1] = code << 5 | shape.precision;
  to[2] = shape.hll.register_width << 5 | static_cast<u8>(shape.scheme);
  to[3] = shape.cap;
  to[4] = static_cast<u8>(shape.key.kind);
  store<u16>(to + 5, shape.key.fingerprint);
  to[7] = shape.hll.cutoff_change;
  store<u32>(to + 8, header.entries);
  to[11] = has_tokens            ? shape.address_bits
           : code == kSparseCode ? header.sparse_value_bits
                                 : header.planes.base;
}

Header read_header(Bytes stored) {
  if (stored.size > 0 && !is_native(stored)) {
    LLBETA_FAIL_STORED("it cannot begin with byte 0x%02x", stored[0]);
  }
  if (stored.size > 0 && (stored[0] & 15) != kVersion) {
    fail(Fault::malformed_bytes, "A later release of loglog_beta may have written it.",
         "invalid llbeta sketch: expected format version %d, not %d", kVersion, stored[0] & 15);
  }
  if (stored.size < kHeaderSize) {
    LLBETA_FAIL_STORED("expected at least %zu bytes, not %zu", kHeaderSize, stored.size);
  }
  Header header;
  header.shape = read_shape(stored);
  header.entries = low_bits(load<u32>(stored.data + 8), 24);
  read_encoding(header, stored[1] >> 5, stored[11]);
  if (stored.size != kHeaderSize + header.body_size()) {
    LLBETA_FAIL_STORED("expected %zu bytes, not %zu", kHeaderSize + header.body_size(),
                       stored.size);
  }
  return header;
}

}  // namespace llbeta
