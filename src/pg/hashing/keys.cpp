#include "pg/hashing/keys.hpp"

#include "core/names.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <utils/builtins.h>
}

namespace llbeta {
namespace {

int64 integer_of(KeyKind kind, Datum value) {
  return kind == KeyKind::smallint  ? DatumGetInt16(value)
         : kind == KeyKind::integer ? DatumGetInt32(value)
                                    : DatumGetInt64(value);
}

Word hash_at_width(const Shape &shape, int64 integer) {
  const KeyKind kind = shape.key.kind;
  if (integer_of(kind, Int64GetDatum(integer)) != integer) {
    fail(Fault::out_of_range, "Rebuild the sketch from bigint values.",
         "value %lld is out of range for a sketch of key type %s", static_cast<long long>(integer),
         key_type_name(shape.key).data());
  }
  const size_t size = kind == KeyKind::smallint ? 2 : kind == KeyKind::integer ? 4 : 8;
  return hash_in_scheme(shape.scheme, Bytes::of(&integer, size));
}

// Other systems have fewer types than PostgreSQL. Undeclared means that this one has none to match.
KeyType key_in_scheme(KeyType key, Scheme scheme) {
  if (scheme == Scheme::hll || traits(scheme).why_not_extensible != nullptr) {
    return key;
  }
  if (key.kind == KeyKind::text || key.kind == KeyKind::bytea) {
    return {KeyKind::text};
  }
  if (key.is_integer()) {
    return {scheme == Scheme::redis ? KeyKind::text : KeyKind::bigint};
  }
  const bool is_float = key.kind == KeyKind::real || key.kind == KeyKind::double_precision;
  const bool takes_floats = scheme == Scheme::datasketches || scheme == Scheme::trino;
  return {is_float && takes_floats ? KeyKind::double_precision : KeyKind::undeclared};
}

KeyType required_key_in_scheme(KeyType key, Scheme scheme) {
  const KeyType mapped = key_in_scheme(key, scheme);
  if (!mapped.declared()) {
    fail(Fault::unsupported,
         "Cast the value to what the other system was given: bigint, bytea, or text in a "
         "deterministic collation.",
         "scheme %s has no rule for values of type %s", traits(scheme).name,
         key_type_name(key).data());
  }
  return mapped;
}

Bytes in_utf8(Bytes text) {
  const int encoding = GetDatabaseEncoding();
  if (encoding == PG_UTF8 || encoding == PG_SQL_ASCII) {
    return text;
  }
  const char *converted =
      pg_server_to_any(text.text().data(), static_cast<int>(text.size), PG_UTF8);
  return converted == text.text().data() ? text : bytes_of_cstring(converted);
}

Word foreign_word(const Shape &shape, const Hasher &hasher, Datum value) {
  const KeyKind kind = hasher.key.kind;
  if (hasher.key.is_integer() && shape.key.is_integer()) {
    return hash_at_width(shape, integer_of(kind, value));
  }
  if (hasher.key.is_integer()) {
    char decimal[MAXINT8LEN + 1];
    const int length = pg_lltoa(integer_of(kind, value), decimal);
    return hash_in_scheme(shape.scheme, Bytes::of(decimal, length));
  }
  if (shape.key.kind == KeyKind::double_precision) {
    const u64 bits =
        canonical_bits(kind == KeyKind::real ? DatumGetFloat4(value) : DatumGetFloat8(value));
    return hash_in_scheme(shape.scheme, Bytes::of(&bits, sizeof bits));
  }
  const Bytes bytes = string_bytes(hasher.type, value);
  return hash_in_scheme(shape.scheme, kind == KeyKind::text ? in_utf8(bytes) : bytes);
}

struct Alias {
  std::string_view name;
  KeyKind kind;
};

constexpr Alias kAliases[] = {
    {"bool", KeyKind::boolean},
    {"int2", KeyKind::smallint},
    {"int", KeyKind::integer},
    {"int4", KeyKind::integer},
    {"int8", KeyKind::bigint},
    {"int64", KeyKind::bigint},
    {"varchar", KeyKind::text},
    {"character varying", KeyKind::text},
    {"character", KeyKind::text},
    {"char", KeyKind::text},
    {"bpchar", KeyKind::text},
    {"string", KeyKind::text},
    {"bytes", KeyKind::bytea},
    {"timestamp without time zone", KeyKind::timestamp},
    {"timestamp with time zone", KeyKind::timestamptz},
    {"float4", KeyKind::real},
    {"float8", KeyKind::double_precision},
    {"double", KeyKind::double_precision},
};

KeyType sql_key_type_named(std::string_view name) {
  for (const Alias &alias : kAliases) {
    if (is_name(name, alias.name)) {
      return {alias.kind};
    }
  }
  // The other kinds are hashed in ways of our own, so no foreign sketch holds them.
  for (u8 number = 1; number < kKeyKindCount; ++number) {
    const KeyType key{static_cast<KeyKind>(number)};
    const bool is_shared =
        key.kind <= KeyKind::double_precision || key.kind == KeyKind::hll_hashval;
    if (is_shared && is_name(name, key_type_name(key).data())) {
      return key;
    }
  }
  fail(Fault::invalid_argument,
       "The key types are boolean, smallint, integer, bigint, text, bytea, uuid, date, timestamp, "
       "timestamptz, real, double precision and hll_hashval.",
       "unknown key type \"%.*s\"", quoted_length(name), name.data());
}

}  // namespace

Word word_for(Shape &shape, Hasher &hasher, Datum value, IntegerWidth width) {
  require_extensible(shape.scheme);
  if (width == IntegerWidth::convert && hasher.key.is_integer() && shape.key.is_integer()) {
    return hash_at_width(shape, integer_of(hasher.key.kind, value));
  }
  if (shape.scheme != Scheme::hll) {
    shape.key = common_key(shape.key, required_key_in_scheme(hasher.key, shape.scheme));
    return foreign_word(shape, hasher, value);
  }
  const Word word = hasher.hash(value);
  shape.key = common_key(shape.key, hasher.key);
  return word;
}

KeyType key_type_named(std::string_view name, Scheme scheme) {
  // For the few producers that do not widen an integer to eight bytes.
  if (is_name(name, "int32") && scheme != Scheme::redis) {
    return {KeyKind::integer};
  }
  return required_key_in_scheme(sql_key_type_named(name), scheme);
}

}  // namespace llbeta
