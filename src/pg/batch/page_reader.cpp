#include "pg/batch/page_reader.hpp"

extern "C" {
#include <access/heapam.h>
#include <access/tableam.h>
#include <executor/executor.h>
#include <pgstat.h>
#include <storage/bufmgr.h>
#include <utils/rel.h>
#include <utils/snapmgr.h>
}

namespace llbeta {
namespace {

const Var *target_column(const PlanState *node, int position) {
  return reinterpret_cast<Var *>(
      list_nth_node(TargetEntry, node->plan->targetlist, position)->expr);
}

uint8 alignment_mask(char alignment) { return att_align_nominal(1, alignment) - 1; }

void count_returned_rows(Relation relation, int rows) {
  if (pgstat_should_count_relation(relation)) {
#if PG_VERSION_NUM >= 160000
    relation->pgstat_info->counts.tuples_returned += rows;
#else
    relation->pgstat_info->t_counts.t_tuples_returned += rows;
#endif
  }
}

}  // namespace

PageReader *PageReader::for_node(PlanState *node) {
  auto *scan = reinterpret_cast<SeqScanState *>(node);
  // Only an MVCC snapshot makes the heap list a page's visible rows.
  if (!IsA(node, SeqScanState) || !IsMVCCSnapshot(node->state->es_snapshot) ||
      node->state->es_epq_active != nullptr ||
      scan->ss.ss_currentRelation->rd_tableam != GetHeapamTableAmRoutine()) {
    return nullptr;
  }
  for (int position = 0; position < list_length(node->plan->targetlist); ++position) {
    const Var *column = target_column(node, position);
    if (!IsA(column, Var) || column->varattno <= 0) {
      return nullptr;
    }
  }
  return new (palloc(sizeof(PageReader))) PageReader(scan);
}

PageReader::PageReader(SeqScanState *scan) : scan_(scan) {
  TupleDesc row_type = RelationGetDescr(scan->ss.ss_currentRelation);
  attributes_ = static_cast<Attribute *>(palloc(row_type->natts * sizeof(Attribute)));
  int offset = 0;
  for (int index = 0; index < row_type->natts; ++index) {
    const auto *attribute = TupleDescAttr(row_type, index);
    const uint8 mask = alignment_mask(attribute->attalign);
    // A varlena is aligned or not as its header happens to be long or short.
    if (offset >= 0 && (offset & mask) != 0) {
      offset = attribute->attlen > 0 ? (offset + mask) & ~mask : -1;
    }
    attributes_[index] = {attribute->attlen, attribute->attbyval, mask, offset};
    last_with_offset_ = offset >= 0 ? index : last_with_offset_;
    offset = offset >= 0 && attribute->attlen > 0 ? offset + attribute->attlen : -1;
  }
  filtered_.t_tableOid = RelationGetRelid(scan->ss.ss_currentRelation);
}

bool PageReader::passes_filter(ItemId item, OffsetNumber position, Page page, BlockNumber block) {
  ScanState &state = scan_->ss;
  CHECK_FOR_INTERRUPTS();
  filtered_.t_data = reinterpret_cast<HeapTupleHeader>(PageGetItem(page, item));
  filtered_.t_len = ItemIdGetLength(item);
  ItemPointerSet(&filtered_.t_self, block, position);
  ExecStoreBufferHeapTuple(&filtered_, state.ss_ScanTupleSlot,
                           reinterpret_cast<HeapScanDesc>(state.ss_currentScanDesc)->rs_cbuf);
  return ExecQualAndReset(state.ps.qual, state.ps.ps_ExprContext);
}

// Pages that were loaded together sit in neighbouring buffers. The guess is only ever prefetched.
const char *PageReader::guess_next_page() {
  const Buffer buffer = reinterpret_cast<HeapScanDesc>(scan_->ss.ss_currentScanDesc)->rs_cbuf;
  const bool is_in_run = buffer == last_buffer_ + 1 && buffer > 0 && buffer < NBuffers;
  last_buffer_ = buffer;
  return BufferGetPage(is_in_run ? buffer + 1 : buffer);
}

int PageReader::collect_visible_rows() {
  ScanState &state = scan_->ss;
  auto *heap = reinterpret_cast<HeapScanDesc>(state.ss_currentScanDesc);
  Page page = BufferGetPage(heap->rs_cbuf);
  const int visible = static_cast<int>(heap->rs_ntuples);
  const bool has_filter = state.ps.qual != nullptr;
  state.ps.ps_ExprContext->ecxt_scantuple = state.ss_ScanTupleSlot;
  int rows = 0;
  for (int index = 0; index < visible; ++index) {
    const OffsetNumber position = heap->rs_vistuples[index];
    ItemId item = PageGetItemId(page, position);
    if (!has_filter || passes_filter(item, position, page, heap->rs_cblock)) {
      rows_[rows++] = reinterpret_cast<HeapTupleHeader>(PageGetItem(page, item));
    }
  }
  // The heap now takes the page as finished. It has counted the first row itself.
  heap->rs_cindex = visible - 1;
  count_returned_rows(state.ss_currentRelation, visible - 1);
  if (Instrumentation *instrument = state.ps.instrument) {
    instrument->tuplecount += rows;
    instrument->nfiltered1 += visible - rows;
  }
  return rows;
}

Datum PageReader::walk_to(int index, HeapTupleHeader row, bool &is_null) const {
  if (index >= static_cast<int>(HeapTupleHeaderGetNatts(row))) {
    return getmissingattr(RelationGetDescr(scan_->ss.ss_currentRelation), index + 1, &is_null);
  }
  const bool has_nulls = (row->t_infomask & HEAP_HASNULL) != 0;
  is_null = has_nulls && att_isnull(index, row->t_bits);
  if (is_null) {
    return 0;
  }
  const char *data = reinterpret_cast<const char *>(row) + row->t_hoff;
  int current = has_nulls ? 0 : std::min(index, last_with_offset_);
  for (size_t offset = attributes_[current].offset;; ++current) {
    if (has_nulls && att_isnull(current, row->t_bits)) {
      continue;
    }
    const Attribute &attribute = attributes_[current];
    if (attribute.length != -1 || !VARATT_NOT_PAD_BYTE(data + offset)) {
      offset = (offset + attribute.alignment_mask) & ~size_t{attribute.alignment_mask};
    }
    if (current == index) {
      return fetch_att(data + offset, attribute.by_value, attribute.length);
    }
    offset = att_addlength_pointer(offset, attribute.length, data + offset);
  }
}

// kLength is that of a value passed by value, or 0 for one passed by pointer.
template <int kLength>
void PageReader::extract(int index, int rows, BatchColumn &column) const {
  const int offset = attributes_[index].offset;
  bool has_nulls = false;
  memset(column.nulls, 0, rows);
  for (int number = 0; number < rows; ++number) {
    HeapTupleHeader row = rows_[number];
    if (likely(offset >= 0 && (row->t_infomask & HEAP_HASNULL) == 0 &&
               index < static_cast<int>(HeapTupleHeaderGetNatts(row)))) {
      const char *value = reinterpret_cast<const char *>(row) + row->t_hoff + offset;
      column.values[number] = fetch_att(value, kLength != 0, kLength);
    } else {
      column.values[number] = walk_to(index, row, column.nulls[number]);
      has_nulls = has_nulls || column.nulls[number];
    }
  }
  column.has_nulls = has_nulls;
}

bool PageReader::read(Batch &batch) {
  ScanState &state = scan_->ss;
  if (state.ss_currentScanDesc == nullptr) {
    state.ss_currentScanDesc =
        table_beginscan(state.ss_currentRelation, state.ps.state->es_snapshot, 0, nullptr);
  }
  if (!table_scan_getnextslot(state.ss_currentScanDesc, ForwardScanDirection,
                              state.ss_ScanTupleSlot)) {
    return false;
  }
  batch.rows = collect_visible_rows();
  batch.next_page = guess_next_page();
  for (int position = 0; position < list_length(state.ps.plan->targetlist); ++position) {
    const int index = target_column(&state.ps, position)->varattno - 1;
    BatchColumn &column = batch.columns[position];
    switch (attributes_[index].by_value ? attributes_[index].length : 0) {
      case 8:
        extract<8>(index, batch.rows, column);
        break;
      case 4:
        extract<4>(index, batch.rows, column);
        break;
      case 2:
        extract<2>(index, batch.rows, column);
        break;
      case 1:
        extract<1>(index, batch.rows, column);
        break;
      default:
        extract<0>(index, batch.rows, column);
    }
  }
  return true;
}

}  // namespace llbeta
