// What a query asks of its grouping step, if the batch path can answer it.
#pragma once

#include "pg/nodes.hpp"

extern "C" {
#include <nodes/pathnodes.h>
}

namespace llbeta {

struct Request {
  // False if it cannot, or if none of the aggregates is ours.
  bool read(PlannerInfo *planner, const RelOptInfo *input, const RelOptInfo *grouped,
            Node *having_clause);

  PlannerInfo *root;
  // SortGroupClauses, and their expressions.
  List *key_clauses;
  List *keys;
  // The aggregate calls, and the columns outside them that the keys determine.
  List *values;
  List *having;
  // The Vars and PlaceHolderVars that the keys and values read.
  List *columns;
};

}  // namespace llbeta
