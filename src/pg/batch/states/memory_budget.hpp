// How a grouping node shares out the hash memory limit. Any part may grow while all together are
// under the limit, and each is sure of a share of it, so that the sum stays within twice the limit.
#pragma once

#include "pg/batch/batch.hpp"

namespace llbeta {

class MemoryBudget {
 public:
  MemoryBudget()
      : limit_(std::min(get_hash_memory_limit(), kLargestLimit)),
        all_(AllocSetContextCreate(CurrentMemoryContext, "llbeta batch", ALLOCSET_SMALL_SIZES)),
        groups_(
            AllocSetContextCreate(all_, "llbeta batch groups", 0, kFirstBlock, largest_block())),
        sketches_(
            AllocSetContextCreate(all_, "llbeta batch sketches", 0, kFirstBlock, largest_block())),
        tokens_(
            AllocSetContextCreate(all_, "llbeta batch tokens", 0, kFirstBlock, largest_block())),
        run_(AllocSetContextCreate(all_, "llbeta batch run", 0, kFirstBlock, largest_block())) {}

  // The keys, the table, and the states of other aggregates.
  MemoryContext groups() const { return groups_; }
  // Sketches that take values as they come.
  MemoryContext sketches() const { return sketches_; }
  // The token log.
  MemoryContext tokens() const { return tokens_; }
  // Sketches that are being built from the log.
  MemoryContext run() const { return run_; }

  size_t room_for_groups() const { return std::max(left(groups_, limit_ / 2), left(all_, limit_)); }
  bool has_room_for_sketches() const {
    return left(sketches_, limit_ / 8) > 0 || left(all_, limit_) > 0;
  }
  bool has_room_for_tokens() const { return left(all_, limit_) > 0; }
  size_t room_for_run() const { return limit_ / 4; }
  // The bits of a partition's number, where each partition has a buffer of one block.
  int partition_bits(int most) const {
    return std::clamp(bit_width(static_cast<u32>(limit_ / 16 / BLCKSZ)) - 1, 2, most);
  }

  size_t peak() {
    peak_ = std::max(peak_, MemoryContextMemAllocated(all_, true));
    return peak_;
  }
  void reset() {
    peak();
    for (MemoryContext part : {groups_, sketches_, tokens_, run_}) {
      MemoryContextReset(part);
    }
  }

 private:
  // Keeps the numbers of groups and of sketches within 32 bits.
  static constexpr size_t kLargestLimit = size_t{16} << 30;
  static constexpr size_t kFirstBlock = 2048;

  static size_t left(MemoryContext context, size_t allowed) {
    return allowed - std::min(allowed, MemoryContextMemAllocated(context, true));
  }
  // What is allocated should follow what is used.
  size_t largest_block() const { return std::clamp<size_t>(MAXALIGN(limit_ / 32), 8192, 1 << 20); }

  size_t limit_;
  size_t peak_ = 0;
  MemoryContext all_;
  MemoryContext groups_;
  MemoryContext sketches_;
  MemoryContext tokens_;
  MemoryContext run_;
};

}  // namespace llbeta
