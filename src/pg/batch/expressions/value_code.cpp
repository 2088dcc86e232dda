#include "pg/batch/expressions/value_code.hpp"

extern "C" {
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
}

namespace llbeta {

Equality equality_of(Oid function, Oid collation) {
  switch (function) {
    case F_BOOLEQ:
    case F_CHAREQ:
    case F_INT2EQ:
    case F_INT4EQ:
    case F_INT8EQ:
    case F_INT24EQ:
    case F_INT28EQ:
    case F_INT42EQ:
    case F_INT48EQ:
    case F_INT82EQ:
    case F_INT84EQ:
    case F_OIDEQ:
    case F_ENUM_EQ:
    case F_DATE_EQ:
    case F_TIME_EQ:
    case F_TIMESTAMP_EQ:
    case F_TIMESTAMPTZ_EQ:
      return Equality::integer;
    case F_UUID_EQ:
      return Equality::uuid;
    case F_BYTEAEQ:
      return Equality::string;
    case F_TEXTEQ:
    case F_BPCHAREQ:
      if (!OidIsValid(collation) || !get_collation_isdeterministic(collation)) {
        return Equality::other;
      }
      return function == F_TEXTEQ ? Equality::string : Equality::padded_string;
    default:
      return Equality::other;
  }
}

}  // namespace llbeta
