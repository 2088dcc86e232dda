// The built-in types that hold one value.
#include "pg/hashing/hasher.hpp"

extern "C" {
#include <catalog/pg_collation.h>
#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <utils/builtins.h>
#include <utils/date.h>
#include <utils/inet.h>
#include <utils/lsyscache.h>
#include <utils/timestamp.h>
}

namespace llbeta {
namespace {

Word hash_boolean(Datum value) { return Murmur3::of_word(DatumGetBool(value) ? 1 : 0, 1); }

Word hash_real(Datum value) {
  const float real = DatumGetFloat4(value);
  return Murmur3::of_word(std::isnan(real) ? 0x7FC00000 : real == 0 ? 0 : load<u32>(&real), 4);
}

Word hash_double(Datum value) { return Murmur3::of_word(canonical_bits(DatumGetFloat8(value)), 8); }

// Intervals compare by their span, with months of 30 days and days of 24 hours.
Word hash_interval(Datum value) {
  __extension__ using Span = __int128;
  const Interval *interval = DatumGetIntervalP(value);
  const Span span = (Span{interval->month} * 30 + interval->day) * USECS_PER_DAY + interval->time;
  return Murmur3::of_pair(static_cast<u64>(span), static_cast<u64>(span >> 64));
}

Word hash_timetz(Datum value) {
  const TimeTzADT *time = DatumGetTimeTzADTP(value);
  return Murmur3::of_pair(time->time, static_cast<u32>(time->zone));
}

Word hash_string(Datum value, Hasher &self) { return hash_bytes(string_bytes(self.type, value)); }

// Only the collation knows which strings it holds equal.
Word hash_collated(Bytes string, Oid collation) {
  text *copy = cstring_to_text_with_len(string.text().data(), static_cast<int>(string.size));
  const Datum hash =
      DirectFunctionCall2Coll(hashtextextended, collation, PointerGetDatum(copy), Int64GetDatum(0));
  pfree(copy);
  return hash_integer<int64>(hash);
}

Word hash_collated_string(Datum value, Hasher &self) {
  return hash_collated(string_bytes(self.type, value), self.collation);
}

// A collation is known by what it does, since its name and OID are not for ever. The sample has
// letters that languages order in ways of their own, where the server's encoding holds them.
u16 fingerprint_of(Oid collation) {
  constexpr std::string_view kSample =
      "Aa Zz-09 10_ch,ll.Ii aa|ßäåæçéğıñöøüþąăčłőšž ґёйъ άς あア 中長 가";
  const size_t size = GetDatabaseEncoding() == PG_UTF8 ? kSample.size() : kSample.find('|');
  return static_cast<u16>(hash_collated(Bytes::of(kSample.data(), size), collation));
}

void choose_string_hash(Hasher &hasher) {
  const Oid collation = hasher.collation;
  const bool is_collatable = hasher.type != CSTRINGOID && hasher.type != UNKNOWNOID;
  if (is_collatable && !OidIsValid(collation)) {
    ereport(ERROR, errcode(ERRCODE_INDETERMINATE_COLLATION),
            errmsg("could not determine which collation to use for counting strings"),
            errhint("Use the COLLATE clause to set the collation explicitly."));
  }
  if (is_collatable && collation != DEFAULT_COLLATION_OID &&
      !get_collation_isdeterministic(collation)) {
    hasher.function = hash_collated_string;
    hasher.key = {KeyKind::collated_text, fingerprint_of(collation)};
    return;
  }
  const bool is_plain = hasher.type == TEXTOID || hasher.type == VARCHAROID;
  hasher.function = is_plain ? stateless<hash_varlena> : hash_string;
  hasher.key = {KeyKind::text};
}

struct ScalarType {
  Oid type;
  KeyKind kind;
  Hasher::Function function;
};

constexpr ScalarType kScalarTypes[] = {
    {INT8OID, KeyKind::bigint, stateless<hash_integer<int64>>},
    {INT4OID, KeyKind::integer, stateless<hash_integer<int32>>},
    {INT2OID, KeyKind::smallint, stateless<hash_integer<int16>>},
    {BOOLOID, KeyKind::boolean, stateless<hash_boolean>},
    {BYTEAOID, KeyKind::bytea, stateless<hash_varlena>},
    {UUIDOID, KeyKind::uuid, stateless<hash_uuid>},
    {DATEOID, KeyKind::date, stateless<hash_integer<int32>>},
    {TIMESTAMPOID, KeyKind::timestamp, stateless<hash_integer<int64>>},
    {TIMESTAMPTZOID, KeyKind::timestamptz, stateless<hash_integer<int64>>},
    {FLOAT4OID, KeyKind::real, stateless<hash_real>},
    {FLOAT8OID, KeyKind::double_precision, stateless<hash_double>},
    {NUMERICOID, KeyKind::numeric, stateless<hash_numeric>},
    {INTERVALOID, KeyKind::interval, stateless<hash_interval>},
    {TIMEOID, KeyKind::time, stateless<hash_integer<int64>>},
    {TIMETZOID, KeyKind::timetz, stateless<hash_timetz>},
    // The payload is the family, the mask length and the address.
    {INETOID, KeyKind::inet, stateless<hash_varlena>},
    {CIDROID, KeyKind::inet, stateless<hash_varlena>},
};

}  // namespace

u64 canonical_bits(double value) {
  return std::isnan(value) ? 0x7FF8000000000000 : value == 0 ? 0 : load<u64>(&value);
}

// Reads the on-disk form, which pg_upgrade keeps fixed; PostgreSQL has no accessor for the digits.
Word hash_numeric(Datum value) {
  constexpr u16 kSpecial = 0xC000;
  constexpr u16 kShort = 0x8000;
  const Bytes stored = bytes_of(value);
  const u16 header = load<u16>(stored.data);
  if ((header & kSpecial) == kSpecial) {
    return Murmur3::of_word(header & 0xF000, 2);
  }
  const bool is_short = (header & kShort) != 0;
  const u64 negative = header >> (is_short ? 13 : 14) & 1;
  int weight = is_short ? (header & 63) - (header & 64) : load<int16>(stored.data + 2);
  Bytes digits = stored.from(is_short ? 2 : 4);
  for (; digits.size > 0 && load<u16>(digits.data) == 0; --weight) {
    digits = digits.from(2);
  }
  while (digits.size > 0 && load<u16>(digits.data + digits.size - 2) == 0) {
    digits.size -= 2;
  }
  const u64 scale = digits.size == 0 ? 0 : negative << 32 | static_cast<u32>(weight);
  return Murmur3::of_pair(hash_bytes(digits), scale + 1);
}

Bytes string_bytes(Oid type, Datum value) {
  if (type == NAMEOID || type == CSTRINGOID || type == UNKNOWNOID) {
    return bytes_of_cstring(DatumGetCString(value));
  }
  Bytes bytes = bytes_of(value);
  while (type == BPCHAROID && bytes.size > 0 && bytes[bytes.size - 1] == ' ') {
    --bytes.size;
  }
  return bytes;
}

bool choose_scalar_hash(Hasher &hasher) {
  for (const ScalarType &scalar : kScalarTypes) {
    if (scalar.type == hasher.type) {
      hasher.function = scalar.function;
      hasher.key = {scalar.kind};
      return true;
    }
  }
  for (const Oid string_type : {TEXTOID, VARCHAROID, BPCHAROID, NAMEOID, CSTRINGOID, UNKNOWNOID}) {
    if (string_type == hasher.type) {
      choose_string_hash(hasher);
      return true;
    }
  }
  return false;
}

}  // namespace llbeta
