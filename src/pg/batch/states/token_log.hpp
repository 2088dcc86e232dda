// Tokens that are put aside, to be added to their sketches a partition at a time. Eight bytes a row
// spill better than sketches do, and a partition's sketches fit in the processor's cache.
#pragma once

#include "core/sketch/token.hpp"
#include "pg/batch/states/memory_budget.hpp"

extern "C" {
#include <storage/buffile.h>
}

namespace llbeta {

class TokenLog {
 public:
  struct Entry {
    u32 sketch;  // its number within the partition
    Token token;
  };

  TokenLog(MemoryBudget &memory, int partitions);

  void append(u32 partition_number, Entry entry) {
    Partition &partition = partitions_[partition_number];
    partition.open->entries[partition.count] = entry;
    if (unlikely(++partition.count == kEntries)) {
      put_away(partition);
    }
  }

  // Calls visit(entries, count) until it has seen the whole partition, which it leaves as it is.
  template <typename Visit>
  void read(u32 partition_number, Visit visit) {
    const Partition &partition = partitions_[partition_number];
    visit(partition.open->entries, partition.count);
    for (const Chunk *chunk = partition.last_kept; chunk != nullptr; chunk = chunk->earlier_kept) {
      CHECK_FOR_INTERRUPTS();
      visit(chunk->entries, kEntries);
    }
    for (int64 block = partition.last_written; block >= 0; block = buffer_->earlier_written) {
      read_block(block);
      visit(buffer_->entries, kEntries);
    }
  }

  size_t disk_bytes() const { return blocks_written_ * BLCKSZ; }
  void close();

 private:
  static constexpr u32 kEntries = BLCKSZ / sizeof(Entry) - 1;

  struct Chunk {
    union {
      const Chunk *earlier_kept;
      int64 earlier_written;
    };
    Entry entries[kEntries];
  };
  static_assert(sizeof(Chunk) == BLCKSZ);

  struct Partition {
    Chunk *open;
    u32 count;
    const Chunk *last_kept;
    int64 last_written;
  };

  Chunk *new_chunk() const;
  void put_away(Partition &partition);
  void read_block(int64 block);

  MemoryBudget &memory_;
  Partition *partitions_;
  Chunk *buffer_;
  BufFile *file_ = nullptr;
  int64 blocks_written_ = 0;
};

}  // namespace llbeta
