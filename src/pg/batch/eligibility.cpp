#include "pg/batch/eligibility.hpp"

#include "core/names.hpp"
#include "pg/datum.hpp"
#include "pg/distinct/step_support.hpp"
#include "pg/text_argument.hpp"

extern "C" {
#include <access/transam.h>
#include <catalog/pg_aggregate.h>
#include <catalog/pg_type.h>
#include <nodes/nodeFuncs.h>
#include <optimizer/optimizer.h>
#include <optimizer/planner.h>
#include <optimizer/tlist.h>
#include <utils/fmgroids.h>
#include <utils/lsyscache.h>
}

namespace llbeta {

namespace {

bool has_support(Oid function, PGFunction expected) {
  const Oid support = function < FirstNormalObjectId ? InvalidOid : get_func_support(function);
  if (!OidIsValid(support)) {
    return false;
  }
  FmgrInfo found;
  fmgr_info(support, &found);
  return found.fn_addr == expected;
}

bool has_only_our_aggregates(const PlannerInfo *root) {
  bool has_ours = false;
  for (int index = 0; index < list_length(root->aggtransinfos); ++index) {
    const auto *transition = static_cast<AggTransInfo *>(list_nth(root->aggtransinfos, index));
    if (transition->transfn_oid == F_INT8INC) {
      continue;
    }
    if (!transition->initValueIsNull ||
        !has_support(transition->transfn_oid, llbeta_value_step_support)) {
      return false;
    }
    has_ours = true;
  }
  return has_ours;
}

Expr *argument(const Aggref *call, int position) {
  return list_nth_node(TargetEntry, call->args, position)->expr;
}

Var *plain_column(Expr *expression) {
  if (IsA(expression, RelabelType)) {
    return plain_column(reinterpret_cast<RelabelType *>(expression)->arg);
  }
  const auto *call = reinterpret_cast<FuncExpr *>(expression);
  if (IsA(call, FuncExpr) && has_support(call->funcid, llbeta_text_cast_support)) {
    return plain_column(static_cast<Expr *>(linitial(call->args)));
  }
  auto *column = reinterpret_cast<Var *>(expression);
  return IsA(column, Var) && column->varattno > 0 && column->varlevelsup == 0 ? column : nullptr;
}

const Const *constant_argument(const Aggref *call, int position) {
  const auto *constant = reinterpret_cast<Const *>(argument(call, position));
  return IsA(constant, Const) && !constant->constisnull ? constant : nullptr;
}

// A bad precision or scheme is left to the ordinary plan, which reports it only if there are rows.
bool read_settings(const Aggref *call, Output &output) {
  if (list_length(call->args) > 1) {
    const Const *precision = constant_argument(call, 1);
    output.precision = precision != nullptr ? DatumGetInt32(precision->constvalue) : 0;
  }
  bool has_scheme = list_length(call->args) <= 2;
  const Const *scheme = has_scheme ? nullptr : constant_argument(call, 2);
  for (int number = 0; scheme != nullptr && number < kSchemeCount; ++number) {
    if (kSchemes[number].why_not_extensible == nullptr &&
        is_name(bytes_of(scheme->constvalue).text(), kSchemes[number].name)) {
      output.scheme = static_cast<Scheme>(number);
      has_scheme = true;
    }
  }
  return has_scheme && output.precision >= kMinPrecision && output.precision <= kMaxPrecision;
}

bool is_batchable(const Aggref *call) {
  if (call->aggkind != AGGKIND_NORMAL || call->aggfilter != nullptr || call->aggdistinct != NIL ||
      call->aggorder != NIL) {
    return false;
  }
  Output output{};
  return call->args == NIL
             ? call->aggfnoid == F_COUNT_
             : plain_column(argument(call, 0)) != nullptr && read_settings(call, output);
}

bool is_simple_grouping(const PlannerInfo *root, const RelOptInfo *input) {
  const Query *query = root->parse;
  return input->reloptkind == RELOPT_BASEREL && input->rtekind == RTE_RELATION &&
         query->groupingSets == NIL && list_length(query->groupClause) <= 1 &&
         !root->hasPseudoConstantQuals && !root->hasNonPartialAggs && !root->hasNonSerialAggs;
}

}  // namespace

PathTarget *batch_target(PlannerInfo *root, const RelOptInfo *input, const RelOptInfo *grouped,
                         Node *having) {
  if (!is_simple_grouping(root, input) || !has_only_our_aggregates(root)) {
    return nullptr;
  }
  PathTarget *target = create_empty_pathtarget();
  if (root->parse->groupClause != NIL) {
    auto *clause = linitial_node(SortGroupClause, root->parse->groupClause);
    auto *key = reinterpret_cast<Expr *>(get_sortgroupclause_expr(clause, root->processed_tlist));
    if (!IsA(key, Var) || plain_column(key) == nullptr) {
      return nullptr;
    }
    add_column_to_pathtarget(target, key, clause->tleSortGroupRef);
  }

  List *needed =
      pull_var_clause(reinterpret_cast<Node *>(list_make2(grouped->reltarget->exprs, having)),
                      PVC_INCLUDE_AGGREGATES | PVC_RECURSE_WINDOWFUNCS | PVC_INCLUDE_PLACEHOLDERS);
  for (int index = 0; index < list_length(needed); ++index) {
    const auto *call = static_cast<Aggref *>(list_nth(needed, index));
    if (list_member(target->exprs, call)) {
      continue;
    }
    if (!IsA(call, Aggref) || !is_batchable(call)) {
      return nullptr;
    }
    auto *partial = static_cast<Aggref *>(copyObjectImpl(call));
    mark_partial_aggref(partial, AGGSPLIT_INITIAL_SERIAL);
    add_new_column_to_pathtarget(target, reinterpret_cast<Expr *>(partial));
  }
  return target->exprs == NIL ? nullptr : target;
}

Var *describe_output(Expr *expression, Output &output) {
  if (!IsA(expression, Aggref)) {
    output = {Output::kGroup};
    return plain_column(expression);
  }
  const auto *call = reinterpret_cast<Aggref *>(expression);
  if (call->args == NIL) {
    output = {Output::kRowCount};
    return nullptr;
  }
  output = {call->aggtranstype == INTERNALOID ? Output::kSerialisedSketch : Output::kFlatSketch, 0,
            exprType(reinterpret_cast<Node *>(argument(call, 0))), call->inputcollid};
  read_settings(call, output);
  return plain_column(argument(call, 0));
}

}  // namespace llbeta
