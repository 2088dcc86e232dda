#include "pg/text_argument.hpp"

extern "C" {
#include <nodes/makefuncs.h>
#include <nodes/supportnodes.h>
#include <utils/guc.h>
}

LLBETA_SQL_FUNCTION(llbeta_text_cast) { return PG_GETARG_DATUM(0); }

// Turns the call into a relabelling, which costs nothing for each row. Citus needs the call: it
// drops the type from a relabelling with a collation of its own, and then refuses the aggregate.
LLBETA_SQL_FUNCTION(llbeta_text_cast_support) {
  const auto *request = reinterpret_cast<SupportRequestSimplify *>(PG_GETARG_POINTER(0));
  if (!IsA(request, SupportRequestSimplify) ||
      GetConfigOption("citus.version", true, false) != nullptr) {
    PG_RETURN_POINTER(nullptr);
  }
  const FuncExpr *call = request->fcall;
  PG_RETURN_POINTER(makeRelabelType(static_cast<Expr *>(linitial(call->args)), call->funcresulttype,
                                    -1, call->funccollid, COERCE_IMPLICIT_CAST));
}
