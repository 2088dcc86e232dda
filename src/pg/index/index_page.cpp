#include "pg/index/index_page.hpp"

extern "C" {
#include <port/pg_crc32c.h>
#include <utils/rel.h>
}

namespace llbeta {
namespace {

constexpr u32 kMagic = 0x58424C4C;  // LLBX
constexpr u16 kVersion = 1;
constexpr const char *kRebuildHint = "REINDEX it. The table's rows are not affected.";

u32 page_checksum(Page page, BlockNumber block) {
  const PageTrailer &trailer = trailer_of(page);
  return checksum_of(block, Bytes::of(&trailer, sizeof trailer).from(sizeof trailer.checksum),
                     trailer.kind == PageKind::directory ? Bytes{} : contents_of(page));
}

// PostgreSQL itself refuses a page whose header is damaged, or that is not there.
Buffer read_page(Relation index, BlockNumber block) {
  ErrorContextCallback hint{error_context_stack,
                            [](void * /*unused*/) {
                              if (geterrcode() == ERRCODE_DATA_CORRUPTED) {
                                errhint("%s", kRebuildHint);
                              }
                            },
                            nullptr};
  error_context_stack = &hint;
  const Buffer buffer = ReadBuffer(index, block);
  error_context_stack = hint.previous;
  return buffer;
}

}  // namespace

u32 checksum_of(u32 place, Bytes first, Bytes second) {
  pg_crc32c sum = 0;
  INIT_CRC32C(sum);
  for (const Bytes part : {Bytes::of(&place, sizeof place), first, second}) {
    COMP_CRC32C(sum, part.data, part.size);
  }
  FIN_CRC32C(sum);
  return sum;
}

void fail_damaged(Relation index, BlockNumber block) {
  ereport(ERROR, errcode(ERRCODE_INDEX_CORRUPTED),
          errmsg("index \"%s\" has a damaged page at block %u, and needs REINDEX",
                 RelationGetRelationName(index), block),
          errhint("%s", kRebuildHint));
  pg_unreachable();
}

void begin_page(Page page, PageKind kind, u32 number, size_t size) {
  PageInit(page, BLCKSZ, sizeof(PageTrailer));
  // WAL leaves out what lies above pd_lower.
  reinterpret_cast<PageHeader>(page)->pd_lower = MAXALIGN(SizeOfPageHeaderData) + size;
  trailer_of(page) = {0, number, 0, 0, kMagic, kind, kVersion};
}

void seal_page(Page page, BlockNumber block) {
  trailer_of(page).checksum = page_checksum(page, block);
}

Buffer lock_page(Relation index, BlockNumber block, PageKind kind, u32 number, int mode) {
  const Buffer buffer = read_page(index, block);
  LockBuffer(buffer, mode);
  Page page = BufferGetPage(buffer);
  const PageTrailer &trailer = trailer_of(page);
  if (trailer.magic == kMagic && trailer.version != kVersion) {
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("index \"%s\" has a page of format version %u at block %u, and needs REINDEX",
                   RelationGetRelationName(index), trailer.version, block),
            errdetail("This release of loglog_beta reads version %u.", kVersion));
  }
  if (trailer.magic != kMagic || trailer.kind != kind || trailer.number != number ||
      contents_of(page).size > kPageCapacity || trailer.checksum != page_checksum(page, block)) {
    fail_damaged(index, block);
  }
  return buffer;
}

// Only one process ever extends the index at a time.
Buffer lock_new_page(Relation index, ForkNumber fork) {
  const Buffer buffer = ReadBufferExtended(index, fork, P_NEW, RBM_NORMAL, nullptr);
  LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
  return buffer;
}

}  // namespace llbeta
