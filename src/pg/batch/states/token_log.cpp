#include "pg/batch/states/token_log.hpp"

namespace llbeta {

TokenLog::TokenLog(MemoryBudget &memory, int partitions)
    : memory_(memory), partitions_(allocate_zeroed<Partition>(partitions)), buffer_(new_chunk()) {
  for (int number = 0; number < partitions; ++number) {
    partitions_[number] = {new_chunk(), 0, nullptr, -1};
  }
}

TokenLog::Chunk *TokenLog::new_chunk() const {
  return static_cast<Chunk *>(MemoryContextAlloc(memory_.tokens(), sizeof(Chunk)));
}

void TokenLog::put_away(Partition &partition) {
  partition.count = 0;
  if (memory_.has_room_for_tokens()) {
    partition.open->earlier_kept = partition.last_kept;
    partition.last_kept = std::exchange(partition.open, new_chunk());
    return;
  }
  partition.open->earlier_written = std::exchange(partition.last_written, blocks_written_++);
  in_context(memory_.tokens(), [&] {
    file_ = file_ != nullptr ? file_ : BufFileCreateTemp(false);
    BufFileWrite(file_, partition.open, sizeof(Chunk));
  });
}

void TokenLog::read_block(int64 block) {
  CHECK_FOR_INTERRUPTS();
  if (BufFileSeekBlock(file_, block) != 0 ||
      BufFileRead(file_, buffer_, sizeof(Chunk)) != sizeof(Chunk)) {
    ereport(ERROR, errcode_for_file_access(),
            errmsg("could not read block %lld of temporary file", static_cast<long long>(block)));
  }
}

void TokenLog::close() {
  if (file_ != nullptr) {
    BufFileClose(std::exchange(file_, nullptr));
  }
}

}  // namespace llbeta
