#pragma once

#include "pg/postgres.hpp"

// The planner calls this to cost a transition function, which loads the library before any path for
// the grouping is made. It also marks those functions as ours, wherever the extension is installed.
extern "C" PGDLLEXPORT Datum llbeta_value_step_support(PG_FUNCTION_ARGS);
