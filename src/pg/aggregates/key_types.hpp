// The types whose aggregates have a transition function of their own. The install script has the
// same list.
#pragma once

#include "pg/hashing/hasher.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

// X(suffix of the C function, type OID, key kind, hash)
#define LLBETA_FOR_EACH_KEY_TYPE(X)                                \
  X(int2, INT2OID, smallint, hash_integer<int16>)                  \
  X(int4, INT4OID, integer, hash_integer<int32>)                   \
  X(int8, INT8OID, bigint, hash_integer<int64>)                    \
  X(uuid, UUIDOID, uuid, hash_uuid)                                \
  X(date, DATEOID, date, hash_integer<int32>)                      \
  X(timestamp, TIMESTAMPOID, timestamp, hash_integer<int64>)       \
  X(timestamptz, TIMESTAMPTZOID, timestamptz, hash_integer<int64>) \
  X(llbeta_text, TEXTOID, text, hash_varlena)                      \
  X(llbeta_bytes, BYTEAOID, bytea, hash_varlena)
