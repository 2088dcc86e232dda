// VACUUM drops the summaries that may hold a dead row, and then makes the missing ones.
#include "pg/index/access_method.hpp"
#include "pg/index/summariser.hpp"
#include "pg/index/type_signature.hpp"
#include "pg/index/visibility.hpp"

extern "C" {
#include <access/table.h>
#include <access/tableam.h>
#include <catalog/index.h>
#include <commands/progress.h>
#include <commands/vacuum.h>
#include <pgstat.h>
#include <storage/bufmgr.h>
#include <utils/rel.h>
}

namespace llbeta {
namespace {

void pause_for_others() {
#if PG_VERSION_NUM >= 180000
  vacuum_delay_point(false);
#else
  vacuum_delay_point();
#endif
}

class Maintenance {
 public:
  // The caller's lock on the table keeps any other VACUUM out.
  explicit Maintenance(const IndexVacuumInfo *info)
      : info_(info),
        table_(table_open(info->index->rd_index->indrelid, NoLock)),
        file_(info->index),
        visibility_(table_) {}

  void drop_summaries_with_dead_rows() {
    for (RangeNumber range = 0; range < file_.directory_size(); ++range) {
      pause_for_others();
      const RangeEntry entry = file_.entry(range);
      // A page with a dead row is not all-visible.
      if (entry.state == RangeEntry::kGood &&
          visibility_.visible_pages(file_.settings().first_block(range), entry.used_pages) <
              entry.used_pages) {
        file_.mark_stale(range);
      }
    }
  }

  // Returns how many ranges have a good one.
  RangeNumber make_missing_summaries() {
    follow_counted_type();
    auto *summariser = make<Summariser>(file_);
    const BlockNumber blocks = RelationGetNumberOfBlocks(table_);
    const RangeNumber ranges =
        std::min(file_.settings().range_count(blocks), IndexFile::kMostRanges);
    MemoryContext range_memory = new_batch_memory();
    RangeNumber good = 0;
    for (RangeNumber range = 0; range < ranges; ++range) {
      pause_for_others();
      if (info_->report_progress) {
        pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_TOTAL, blocks);
        pgstat_progress_update_param(PROGRESS_SCAN_BLOCKS_DONE,
                                     file_.settings().first_block(range));
      }
      if (file_.entry(range).state != RangeEntry::kGood) {
        in_context(range_memory, [&] { summarise(*summariser, range); });
        MemoryContextReset(range_memory);
      }
      good += file_.entry(range).state == RangeEntry::kGood ? 1 : 0;
    }
    return good;
  }

  void close() {
    visibility_.release();
    table_close(table_, NoLock);
  }

 private:
  void follow_counted_type() {
    const u64 signature = counted_type_signature(info_->index);
    if (signature != file_.settings().type_signature) {
      for (RangeNumber range = 0; range < file_.directory_size(); ++range) {
        pause_for_others();
        file_.mark_stale(range);
      }
      file_.set_type_signature(signature);
    }
  }

  // A table may grow by many pages at once. Those that no row has reached are never all-visible.
  bool is_unused(BlockNumber block) const {
    const Buffer buffer =
        ReadBufferExtended(table_, MAIN_FORKNUM, block, RBM_NORMAL, info_->strategy);
    LockBuffer(buffer, BUFFER_LOCK_SHARE);
    const bool is_new = PageIsNew(BufferGetPage(buffer));
    UnlockReleaseBuffer(buffer);
    return is_new;
  }

  // How many of the range's pages are all-visible, if only unused ones follow; otherwise -1.
  int64 settled_pages(RangeNumber range) {
    const BlockNumber first = file_.settings().first_block(range);
    const BlockNumber size = file_.settings().size_of(range, RelationGetNumberOfBlocks(table_));
    const BlockNumber visible = visibility_.visible_pages(first, size);
    for (BlockNumber page = visible; page < size; ++page) {
      CHECK_FOR_INTERRUPTS();
      if (!is_unused(first + page)) {
        return -1;
      }
    }
    return visible;
  }

  void summarise(Summariser &summariser, RangeNumber range) {
    const int64 pages = settled_pages(range);
    if (pages < 0) {
      return;
    }
    const RangeEntry claimed = file_.claim(range);
    if (pages > 0) {
      const auto add_row = [](Relation /*index*/, ItemPointer row, Datum *values, bool *nulls,
                              bool /*is_alive*/, void *state) {
        if (VacuumCostActive) {
          pause_for_others();
        }
        static_cast<Summariser *>(state)->add(ItemPointerGetBlockNumber(row), values, nulls);
      };
      table_index_build_range_scan(table_, info_->index, BuildIndexInfo(info_->index), false, true,
                                   false, file_.settings().first_block(range), pages, add_row,
                                   &summariser, nullptr);
    }
    // This finds a write from before the claim, and a HOT update or a delete from any time.
    if (settled_pages(range) == pages) {
      summariser.publish(range, claimed);
    } else {
      summariser.forget();
    }
  }

  const IndexVacuumInfo *info_;
  Relation table_;
  IndexFile file_;
  Visibility visibility_;
};

}  // namespace

IndexBulkDeleteResult *note_dead_rows(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
                                      IndexBulkDeleteCallback /*is_dead*/, void * /*state*/) {
  Maintenance maintenance(info);
  maintenance.drop_summaries_with_dead_rows();
  // Only the validation of a concurrent build asks for progress.
  if (info->report_progress) {
    maintenance.make_missing_summaries();
  }
  maintenance.close();
  return stats != nullptr ? stats : allocate_zeroed<IndexBulkDeleteResult>(1);
}

IndexBulkDeleteResult *finish_vacuum(IndexVacuumInfo *info, IndexBulkDeleteResult *stats) {
  if (info->analyze_only) {
    return stats;
  }
  stats = stats != nullptr ? stats : allocate_zeroed<IndexBulkDeleteResult>(1);
  Maintenance maintenance(info);
  stats->num_index_tuples = maintenance.make_missing_summaries();
  stats->num_pages = RelationGetNumberOfBlocks(info->index);
  maintenance.close();
  return stats;
}

}  // namespace llbeta
