#include "pg/batch/expressions/evaluator.hpp"

extern "C" {
#include <catalog/objectaccess.h>
#include <catalog/pg_proc.h>
#include <jit/jit.h>
#include <optimizer/clauses.h>
#include <optimizer/optimizer.h>
#include <utils/acl.h>
#include <utils/datum.h>
#include <utils/lsyscache.h>
}

// The compiler puts this in an interface's table of methods. Defining it spares us libstdc++.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::visibility("hidden")]] void __cxa_pure_virtual() {
  elog(ERROR, "call of a method that has no body");
}

namespace llbeta {

Evaluation::Evaluation(PlanState *node, TupleDesc input_type)
    : node_(node),
      context_(CreateExprContext(node->state)),
      scan_memory_(AllocSetContextCreate(CurrentMemoryContext, "llbeta batch constants",
                                         ALLOCSET_SMALL_SIZES)) {
  TupleTableSlot *row = ExecInitNullTupleSlot(node->state, input_type, &TTSOpsVirtual);
  context_->ecxt_scantuple = row;
  context_->ecxt_outertuple = row;
}

void Evaluation::begin_scan() {
  ++scan_;
  ReScanExprContext(context_);
  MemoryContextReset(scan_memory_);
}

Evaluator::Evaluator(Evaluation &evaluation, Expr *expression)
    : evaluation_(evaluation),
      state_(ExecInitExpr(expression, evaluation.node())),
      columns_(columns_read_by(expression)) {}

bool ScanConstant::accepts(Expr *expression) {
  Node *node = as_node(expression);
  return IsA(node, Const) || (!contain_var_clause(node) && !contain_subplans(node) &&
                              !contain_volatile_functions(node));
}

ScanConstant::ScanConstant(Evaluation &evaluation, Expr *expression) : evaluation_(evaluation) {
  // What runs once is not worth compiling.
  int &jit_flags = evaluation.node()->state->es_jit_flags;
  const int usual_flags = std::exchange(jit_flags, PGJIT_NONE);
  state_ = ExecInitExpr(expression, evaluation.node());
  jit_flags = usual_flags;
}

void ScanConstant::compute() {
  value_ = ExecEvalExprSwitchContext(state_, evaluation_.context(), &is_null_);
  // A literal lasts as long as the plan, and has been detoasted.
  if (IsA(state_->expr, Const)) {
    return;
  }
  int16 length = 0;
  bool by_value = false;
  get_typlenbyval(exprType(as_node(state_->expr)), &length, &by_value);
  if (!is_null_) {
    in_context(evaluation_.scan_memory(), [&] {
      value_ = length == -1 ? PointerGetDatum(PG_DETOAST_DATUM_COPY(value_))
                            : datumCopy(value_, by_value, length);
    });
  }
}

List *columns_read_by(const void *expression) {
  List *columns = NIL;
  walk_expression(expression, [&](Node *node) {
    if (const auto *column = LLBETA_AS(Var, node)) {
      columns = list_append_unique_int(columns, column->varattno - 1);
    }
    return Walk::descend;
  });
  return columns;
}

void check_function_privileges(const void *expression) {
  const check_function_callback check = [](Oid function, void *caller) {
#if PG_VERSION_NUM >= 160000
    const AclResult result =
        object_aclcheck(ProcedureRelationId, function, GetUserId(), ACL_EXECUTE);
#else
    const AclResult result = pg_proc_aclcheck(function, GetUserId(), ACL_EXECUTE);
#endif
    if (result != ACLCHECK_OK) {
      aclcheck_error(result, IsA(caller, Aggref) ? OBJECT_AGGREGATE : OBJECT_FUNCTION,
                     get_func_name(function));
    }
    InvokeFunctionExecuteHook(function);
    return false;
  };
  walk_expression(expression, [&](Node *node) {
    // A cast through text calls its two functions unchecked.
    if (!IsA(node, CoerceViaIO)) {
      check_functions_in_node(node, check, node);
    }
    return Walk::descend;
  });
}

}  // namespace llbeta
