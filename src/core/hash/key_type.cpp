#include "core/hash/key_type.hpp"

#include <cstdio>
#include <iterator>

namespace llbeta {

std::array<char, 32> key_type_name(KeyType key) {
  static constexpr const char *kNames[] = {"undeclared",
                                           "boolean",
                                           "smallint",
                                           "integer",
                                           "bigint",
                                           "text",
                                           "bytea",
                                           "uuid",
                                           "date",
                                           "timestamp",
                                           "timestamptz",
                                           "real",
                                           "double precision",
                                           "numeric",
                                           "interval",
                                           "time",
                                           "timetz",
                                           "inet",
                                           "jsonb",
                                           "citext",
                                           "enum",
                                           "hll_hashval",
                                           "collated text",
                                           "array",
                                           "range",
                                           "multirange",
                                           "record",
                                           "other"};
  static_assert(std::size(kNames) == kKeyKindCount);

  std::array<char, 32> name{};
  const char *kind = kNames[static_cast<u8>(key.kind)];
  if (key.has_fingerprint()) {
    std::snprintf(name.data(), name.size(), "%s #%04x", kind, key.fingerprint);
  } else {
    std::snprintf(name.data(), name.size(), "%s", kind);
  }
  return name;
}

}  // namespace llbeta
