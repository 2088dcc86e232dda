// CREATE INDEX and REINDEX.
#include "pg/index/access_method.hpp"
#include "pg/index/summariser.hpp"

extern "C" {
#include <access/tableam.h>
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace llbeta {
namespace {

// No one can write to the table meanwhile, so a claim may come after its range is read.
struct Build {
  explicit Build(Relation index) : file(index), summariser(file) {}

  void finish_ranges_before(RangeNumber end) {
    for (; range < std::min(end, IndexFile::kMostRanges); ++range) {
      summariser.publish(range, file.claim(range));
    }
  }

  static void add_row(Relation /*index*/, ItemPointer row, Datum *values, bool *nulls,
                      bool /*is_alive*/, void *state) {
    auto &build = *static_cast<Build *>(state);
    const BlockNumber block = ItemPointerGetBlockNumber(row);
    if (unlikely(block != build.last_block)) {
      build.last_block = block;
      build.finish_ranges_before(build.file.settings().range_of(block));
    }
    if (build.range < IndexFile::kMostRanges) {
      build.summariser.add(block, values, nulls);
    }
  }

  IndexFile file;
  Summariser summariser;
  RangeNumber range = 0;
  BlockNumber last_block = 0;
};

}  // namespace

IndexBuildResult *build_index(Relation table, Relation index, IndexInfo *info) {
  if (table->rd_tableam != GetHeapamTableAmRoutine()) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("an llbeta index needs a heap table, which \"%s\" is not",
                   RelationGetRelationName(table)));
  }
  IndexFile::create(index, MAIN_FORKNUM, requested_settings(index));
  // Writers do not know of the index yet. It is summarised when it is validated, once they do.
  if (info->ii_Concurrent) {
    return make<IndexBuildResult>(IndexBuildResult{-1, 0});
  }
  auto *build = make<Build>(index);
  const double rows =
      table_index_build_scan(table, index, info, false, true, Build::add_row, build, nullptr);
  build->finish_ranges_before(build->file.settings().range_count(RelationGetNumberOfBlocks(table)));
  return make<IndexBuildResult>(IndexBuildResult{rows, static_cast<double>(build->range)});
}

void build_empty_index(Relation index) {
  IndexFile::create(index, INIT_FORKNUM, requested_settings(index));
}

}  // namespace llbeta
