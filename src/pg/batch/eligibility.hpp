// Which queries the batch scan can answer.
#pragma once

#include "pg/batch/scan.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace llbeta {

// The target of the partial stage: the group's column and the partial aggregates. Null if the batch
// scan cannot answer the query.
PathTarget *batch_target(PlannerInfo *root, const RelOptInfo *input, const RelOptInfo *grouped,
                         Node *having);

// Describes one expression of that target, but for `input`. Returns the column that it reads, which
// is null for count(*).
Var *describe_output(Expr *expression, Output &output);

}  // namespace llbeta
