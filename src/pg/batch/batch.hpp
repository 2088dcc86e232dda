// Rows as columns: what the page reader gives and the accumulator takes.
#pragma once

#include "pg/postgres.hpp"

extern "C" {
#include <access/htup_details.h>
}

namespace llbeta {

constexpr int kBatchRows = MaxHeapTuplesPerPage;

struct BatchColumn {
  Datum values[kBatchRows];
  bool nulls[kBatchRows];
  bool has_nulls;
};

// The values may point into a page, and last until the next one is read.
struct Batch {
  int rows;
  BatchColumn *columns;  // one for each entry of the child's target list
};

}  // namespace llbeta
