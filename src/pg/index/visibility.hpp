// What the visibility map says of a table's ranges, and which summaries that lets a reader use.
#pragma once

#include "pg/index/index_file.hpp"

extern "C" {
#include <utils/snapshot.h>
}

namespace llbeta {

class Visibility {
 public:
  explicit Visibility(Relation table) : table_(table) {}

  // How many of those pages are all-visible, before the first that is not.
  BlockNumber visible_pages(BlockNumber first, BlockNumber count);
  // A writer looks for serializable readers and then clears the page's bit, all under the page's
  // lock. This waits for any that is between the two.
  void wait_for_writers(BlockNumber first, BlockNumber count) const;
  void release();

 private:
  Relation table_;
  Buffer map_ = InvalidBuffer;
};

// Whether old_snapshot_threshold lets VACUUM disregard the snapshot, so that the map says nothing
// of what it sees. A scan then fails if it must.
bool is_too_old(Snapshot snapshot);

struct RangeStatus {
  enum Use : u8 { kUsable, kNoSummary, kNotAllVisible };

  // Of a range that begins within the table's `blocks`.
  static RangeStatus of(const IndexFile &file, Visibility &visibility, RangeNumber range,
                        BlockNumber blocks);

  Use use;
  RangeEntry entry;
  // Even the pages that the summary has no row in.
  bool is_all_visible;
};

}  // namespace llbeta
