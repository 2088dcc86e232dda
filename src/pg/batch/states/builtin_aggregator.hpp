// PostgreSQL's own aggregates, and the columns that a group carries along.
#pragma once

#include "pg/batch/states/aggregator.hpp"

namespace llbeta {

// Those whose state stays small, and that take one value or none and skip NULLs.
bool is_batchable_builtin(const Aggref *call);

Aggregator *new_builtin_aggregator(const AggregatorSetting &setting, const Aggref *call);

// Keeps the first row's value of a column that the keys determine.
Aggregator *new_carried_column(const AggregatorSetting &setting, Expr *column);

}  // namespace llbeta
