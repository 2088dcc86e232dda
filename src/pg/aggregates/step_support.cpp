#include "pg/aggregates/step_support.hpp"

#include "pg/aggregates/state_size.hpp"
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
    estimate_state_sizes(request->root, request->funcid);
  }
  PG_RETURN_POINTER(nullptr);
}

}  // namespace

LLBETA_SQL_FUNCTION(llbeta_value_step_support) { return support(fcinfo); }

LLBETA_SQL_FUNCTION(llbeta_step_support) { return support(fcinfo); }

bool has_support(Oid function, PGFunction support) {
  const Oid named = function < FirstNormalObjectId ? InvalidOid : get_func_support(function);
  FmgrInfo found{};
  if (OidIsValid(named)) {
    fmgr_info(named, &found);
  }
  return found.fn_addr == support;
}

Step step_of(Oid aggregate) {
  HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate));
  if (!HeapTupleIsValid(tuple)) {
    elog(ERROR, "cache lookup failed for aggregate %u", aggregate);
  }
  const Oid function = reinterpret_cast<Form_pg_aggregate>(GETSTRUCT(tuple))->aggtransfn;
  ReleaseSysCache(tuple);
  return {function, has_support(function, llbeta_value_step_support) ? Step::kValue
                    : has_support(function, llbeta_step_support)     ? Step::kOther
                                                                     : Step::kNotOurs};
}

}  // namespace llbeta
