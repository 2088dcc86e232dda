#include "pg/distinct/step_support.hpp"

LLBETA_SQL_FUNCTION(llbeta_value_step_support) { PG_RETURN_POINTER(nullptr); }
