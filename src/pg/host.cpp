// The core's memory, interrupts and errors, as PostgreSQL's.
#include "core/host.hpp"

#include <cstdarg>

#include "pg/postgres.hpp"

namespace llbeta {
namespace {

int sqlstate_of(Fault fault) {
  switch (fault) {
    case Fault::invalid_argument:
      return ERRCODE_INVALID_PARAMETER_VALUE;
    case Fault::malformed_bytes:
      return ERRCODE_INVALID_BINARY_REPRESENTATION;
    case Fault::malformed_text:
      return ERRCODE_INVALID_TEXT_REPRESENTATION;
    case Fault::unsupported:
      return ERRCODE_FEATURE_NOT_SUPPORTED;
    case Fault::out_of_range:
      return ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE;
    default:
      return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
  }
}

}  // namespace

void *allocate(std::size_t bytes) { return palloc_extended(bytes, MCXT_ALLOC_HUGE); }

void deallocate(void *block) { pfree(block); }

void check_interrupts() { CHECK_FOR_INTERRUPTS(); }

void fail(Fault fault, const char *hint, const char *format, ...) {
  char message[512];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  ereport(ERROR, errcode(sqlstate_of(fault)), errmsg("%s", message),
          hint != nullptr ? errhint("%s", hint) : 0);
  pg_unreachable();
}

}  // namespace llbeta
