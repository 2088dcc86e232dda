// What happens when a backend loads the library.
#include "pg/batch/scan.hpp"

extern "C" {

PG_MODULE_MAGIC;

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
PGDLLEXPORT void _PG_init();

void _PG_init() {
  RegisterCustomScanMethods(&llbeta::batch_scan_methods);
  llbeta::install_batch_planner();
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
}
