// A new row makes its range's summary stale.
#include "pg/index/access_method.hpp"

extern "C" {
#include <access/htup_details.h>
#include <access/tableam.h>
#include <access/xact.h>
#include <storage/bufmgr.h>
}

namespace llbeta {
namespace {

// While a range has one uncommitted row, no summary of it can be published. So the statement's
// later rows there need not look.
struct LastInsert {
  TransactionId transaction;
  BlockNumber first_block;
  BlockNumber block_count;
};

// Such a row, of INSERT ... ON CONFLICT, may be dead long before its transaction ends.
bool is_speculative(Relation table, ItemPointer row) {
  const Buffer buffer = ReadBuffer(table, ItemPointerGetBlockNumber(row));
  LockBuffer(buffer, BUFFER_LOCK_SHARE);
  Page page = BufferGetPage(buffer);
  auto *header = reinterpret_cast<HeapTupleHeader>(
      PageGetItem(page, PageGetItemId(page, ItemPointerGetOffsetNumber(row))));
  const bool result = HeapTupleHeaderIsSpeculative(header);
  UnlockReleaseBuffer(buffer);
  return result;
}

}  // namespace

bool note_insert(Relation index, Datum * /*values*/, bool * /*nulls*/, ItemPointer row,
                 Relation table, IndexUniqueCheck /*check*/, bool /*is_unchanged*/,
                 IndexInfo *info) {
  // A concurrent build offers every old row, after it has summarised them.
  if (info->ii_Concurrent) {
    return false;
  }
  if (info->ii_AmCache == nullptr) {
    info->ii_AmCache = MemoryContextAllocZero(info->ii_Context, sizeof(LastInsert));
  }
  auto &last = *static_cast<LastInsert *>(info->ii_AmCache);
  const BlockNumber block = ItemPointerGetBlockNumber(row);
  const TransactionId transaction = GetCurrentTransactionIdIfAny();
  if (block - last.first_block >= last.block_count || transaction != last.transaction) {
    const IndexFile file(index);
    const RangeNumber range = file.settings().range_of(block);
    file.mark_stale(range);
    if (table->rd_tableam == GetHeapamTableAmRoutine() && !is_speculative(table, row)) {
      last = {transaction, file.settings().first_block(range), file.settings().pages_per_range};
    }
    file.release();
  }
  return false;
}

}  // namespace llbeta
