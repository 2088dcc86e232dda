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
  // Where the next page probably is.
  const char *next_page;

  // Reading a page waits on memory and hashing does not, so each row hashed fetches a line ahead.
  [[gnu::always_inline]] void prefetch_beside(int row) const {
    __builtin_prefetch(next_page + row * 64 % BLCKSZ);
  }
};

}  // namespace llbeta
