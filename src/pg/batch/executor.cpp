// Runs the batch scan node.
#include "pg/batch/accumulator.hpp"
#include "pg/batch/page_reader.hpp"

extern "C" {
#include <executor/executor.h>
}

namespace llbeta {
namespace {

struct BatchScan {
  CustomScanState node;
  Accumulator *accumulator;
  Batch batch;
  // What a page-reading scan returns, in place of a row, when the accumulator is full.
  TupleTableSlot *pause;
  Group *next_to_emit;
  bool child_is_done;

  PlanState *child() const { return node.ss.ps.lefttree; }
  MemoryContext scratch() const { return node.ss.ps.ps_ExprContext->ecxt_per_tuple_memory; }

  void accumulate_batch() {
    in_context(scratch(), [&] { accumulator->add(batch); });
    MemoryContextReset(scratch());
  }
};

// What a taken-over scan needs. It hangs from ecxt_aggvalues, which a scan has no use for.
struct Leaf {
  BatchScan *owner;
  PageReader *reader;
};

// Stands in for ExecSeqScan. It feeds rows to the accumulator and passes none up.
TupleTableSlot *read_pages(PlanState *node) {
  const auto &leaf = *reinterpret_cast<Leaf *>(node->ps_ExprContext->ecxt_aggvalues);
  BatchScan &scan = *leaf.owner;
  while (leaf.reader->read(scan.batch)) {
    scan.accumulate_batch();
    if (scan.accumulator->is_full()) {
      if (node->instrument != nullptr) {
        node->instrument->tuplecount -= 1;  // EXPLAIN would count the pause as a row
      }
      return scan.pause;
    }
  }
  return nullptr;
}

// Append hands on its children's slots untouched, so the pause passes through it.
void take_over_scans(BatchScan &scan, PlanState *node) {
  if (IsA(node, AppendState)) {
    const auto *append = reinterpret_cast<AppendState *>(node);
    for (int index = 0; index < append->as_nplans; ++index) {
      take_over_scans(scan, append->appendplans[index]);
    }
  } else if (PageReader *reader = PageReader::for_node(node)) {
    node->ps_ExprContext->ecxt_aggvalues =
        reinterpret_cast<Datum *>(new (palloc(sizeof(Leaf))) Leaf{&scan, reader});
    ExecSetExecProcNode(node, read_pages);
  }
}

void accumulate_row(BatchScan &scan, TupleTableSlot *row) {
  slot_getallattrs(row);
  scan.batch.rows = 1;
  scan.batch.next_page = reinterpret_cast<const char *>(row);
  for (int index = 0; index < list_length(scan.child()->plan->targetlist); ++index) {
    BatchColumn &column = scan.batch.columns[index];
    column.values[0] = row->tts_values[index];
    column.has_nulls = column.nulls[0] = row->tts_isnull[index];
  }
  scan.accumulate_batch();
}

void fill(BatchScan &scan) {
  scan.accumulator->clear();
  do {
    TupleTableSlot *row = ExecProcNode(scan.child());
    scan.child_is_done = TupIsNull(row);
    if (!scan.child_is_done && row != scan.pause) {
      accumulate_row(scan, row);
    }
  } while (!scan.child_is_done && !scan.accumulator->is_full());
  scan.next_to_emit = scan.accumulator->first_group();
}

BatchScan &scan_of(CustomScanState *node) { return *reinterpret_cast<BatchScan *>(node); }

void begin(CustomScanState *node, EState *estate, int flags) {
  BatchScan &scan = scan_of(node);
  const auto *plan = reinterpret_cast<CustomScan *>(node->ss.ps.plan);
  outerPlanState(node) = ExecInitNode(outerPlan(plan), estate, flags);
  TupleDesc input_type = ExecGetResultType(scan.child());
  scan.accumulator =
      new (palloc(sizeof(Accumulator))) Accumulator(plan->custom_private, input_type);
  scan.batch.columns = allocate_zeroed<BatchColumn>(input_type->natts);
  scan.pause = ExecInitNullTupleSlot(estate, input_type, &TTSOpsVirtual);
  take_over_scans(scan, scan.child());
}

TupleTableSlot *next_row(CustomScanState *node) {
  BatchScan &scan = scan_of(node);
  TupleTableSlot *row = ExecClearTuple(node->ss.ss_ScanTupleSlot);
  MemoryContextReset(scan.scratch());
  while (scan.next_to_emit == nullptr) {
    if (scan.child_is_done) {
      return nullptr;
    }
    fill(scan);
  }
  in_context(scan.scratch(), [&] {
    scan.accumulator->write_row(*scan.next_to_emit, row->tts_values, row->tts_isnull);
  });
  scan.next_to_emit = scan.next_to_emit->next;
  ExecStoreVirtualTuple(row);
  node->ss.ps.ps_ExprContext->ecxt_scantuple = row;
  return node->ss.ps.ps_ProjInfo != nullptr ? ExecProject(node->ss.ps.ps_ProjInfo) : row;
}

void end(CustomScanState *node) { ExecEndNode(scan_of(node).child()); }

void rescan(CustomScanState *node) {
  BatchScan &scan = scan_of(node);
  scan.next_to_emit = nullptr;
  scan.child_is_done = false;
  // With changed parameters, the child rescans itself at its next row.
  if (scan.child()->chgParam == nullptr) {
    ExecReScan(scan.child());
  }
}

constexpr const char *kNodeName = "llbeta batch";

constexpr CustomExecMethods executor_methods() {
  CustomExecMethods methods{};
  methods.CustomName = kNodeName;
  methods.BeginCustomScan = begin;
  methods.ExecCustomScan = next_row;
  methods.EndCustomScan = end;
  methods.ReScanCustomScan = rescan;
  return methods;
}

Node *create_state(CustomScan * /*plan*/) {
  static constexpr CustomExecMethods kMethods = executor_methods();
  auto *scan = allocate_zeroed<BatchScan>(1);
  NodeSetTag(scan, T_CustomScanState);
  scan->node.methods = &kMethods;
  return reinterpret_cast<Node *>(scan);
}

}  // namespace

const CustomScanMethods batch_scan_methods = {kNodeName, create_state};

}  // namespace llbeta
