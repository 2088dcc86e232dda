// The llbeta type: its text and binary forms, its modifier, and the cast from bytea.
#include "formats/pasted_text.hpp"
#include "pg/blob.hpp"

extern "C" {
#include <libpq/pqformat.h>
#include <utils/array.h>
#include <utils/fmgrprotos.h>
}

namespace llbeta {
namespace {

constexpr int kTypmodArg = 2;

// An input function cannot return NULL.
Datum input_result(FunctionCallInfo fcinfo, Bytes blob) {
  Sketch sketch = import_recognised(blob);
  if (!sketch) {
    fail(Fault::invalid_argument,
         "Load it as bytea and cast that to llbeta, which turns UNDEFINED into NULL.",
         "an UNDEFINED hll value is not a sketch");
  }
  if (PG_NARGS() > kTypmodArg && PG_GETARG_INT32(kTypmodArg) >= 0) {
    sketch.reduce(PG_GETARG_INT32(kTypmodArg));
  }
  return return_sketch(fcinfo, sketch);
}

}  // namespace

LLBETA_SQL_FUNCTION(llbeta_in) {
  const Bytes text = bytes_of_cstring(PG_GETARG_CSTRING(0));
  // postgresql-hll's text follows bytea_output, which may be "escape".
  return input_result(fcinfo, text.starts_with("\\02")
                                  ? bytes_of(DirectFunctionCall1(byteain, PG_GETARG_DATUM(0)))
                                  : decode_hex(text, "llbeta"));
}

LLBETA_SQL_FUNCTION(llbeta_out) { PG_RETURN_CSTRING(hex_text(bytes_arg(fcinfo, 0))); }

LLBETA_SQL_FUNCTION(llbeta_recv) {
  auto *message = reinterpret_cast<StringInfo>(PG_GETARG_POINTER(0));
  const int size = message->len - message->cursor;
  return input_result(fcinfo, Bytes::of(pq_getmsgbytes(message, size), size));
}

LLBETA_SQL_FUNCTION(llbeta_typmod_in) {
  int count = 0;
  const int32 *modifiers = ArrayGetIntegerTypmods(PG_GETARG_ARRAYTYPE_P(0), &count);
  if (count != 1) {
    fail(Fault::invalid_argument, "Write llbeta(p), where p is the precision.",
         "expected 1 type modifier, not %d", count);
  }
  check_precision(modifiers[0]);
  PG_RETURN_INT32(modifiers[0]);
}

LLBETA_SQL_FUNCTION(llbeta_typmod_out) { PG_RETURN_CSTRING(psprintf("(%d)", PG_GETARG_INT32(0))); }

LLBETA_SQL_FUNCTION(llbeta_apply_typmod) {
  const int32 precision = PG_GETARG_INT32(1);
  const Bytes stored = bytes_arg(fcinfo, 0);
  if (precision < 0 || read_header(stored).shape.precision == precision) {
    return PG_GETARG_DATUM(0);
  }
  Sketch sketch = decode(stored);
  sketch.reduce(precision);
  return return_sketch(fcinfo, sketch);
}

LLBETA_SQL_FUNCTION(llbeta_from_bytea) {
  return return_sketch(fcinfo, import_recognised(blob_arg(fcinfo, kMaxImportSize, "a")));
}

}  // namespace llbeta
