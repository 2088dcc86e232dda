// The cast from text to llbeta_text, by which a call finds the overloads for text.
#pragma once

#include "pg/postgres.hpp"

// A cast changes no bytes, so a reader of plans may look through it.
extern "C" Datum llbeta_text_cast_support(PG_FUNCTION_ARGS);
