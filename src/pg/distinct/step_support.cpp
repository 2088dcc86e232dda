#include "pg/distinct/step_support.hpp"

#include "pg/distinct/unsorted.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/transam.h>
#include <catalog/pg_aggregate.h>
#include <nodes/supportnodes.h>
#include <utils/lsyscache.h>
#include <utils/syscache.h>
}

namespace llbeta {
namespace {

// Gives no answer, so the function's declared cost stands.
Datum support(FunctionCallInfo fcinfo) {
  const auto *request = reinterpret_cast<SupportRequestCost *>(PG_GETARG_POINTER(0));
  // A request with a node is about a call from plain SQL, not about an aggregate.
  if (IsA(request, SupportRequestCost) && request->root != nullptr && request->node == nullptr) {
    unsort_while_planning(request->root);
  }
  PG_RETURN_POINTER(nullptr);
}

Step::Kind kind_of(Oid function) {
  const Oid marker = function < FirstNormalObjectId ? InvalidOid : get_func_support(function);
  if (!OidIsValid(marker)) {
    return Step::kNotOurs;
  }
  FmgrInfo found;
  fmgr_info(marker, &found);
  return found.fn_addr == llbeta_value_step_support ? Step::kValue
         : found.fn_addr == llbeta_step_support     ? Step::kOther
                                                    : Step::kNotOurs;
}

}  // namespace

LLBETA_SQL_FUNCTION(llbeta_value_step_support) { return support(fcinfo); }

LLBETA_SQL_FUNCTION(llbeta_step_support) { return support(fcinfo); }

Step step_of(Oid aggregate) {
  HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate));
  if (!HeapTupleIsValid(tuple)) {
    elog(ERROR, "cache lookup failed for aggregate %u", aggregate);
  }
  const Oid function = reinterpret_cast<Form_pg_aggregate>(GETSTRUCT(tuple))->aggtransfn;
  ReleaseSysCache(tuple);
  return {function, kind_of(function)};
}

}  // namespace llbeta
