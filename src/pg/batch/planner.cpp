// Offers the planner paths that end in a batch scan, and makes a plan of the one that wins.
#include "pg/batch/eligibility.hpp"

extern "C" {
#include <access/table.h>
#include <access/tableam.h>
#include <nodes/makefuncs.h>
#include <optimizer/cost.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/planner.h>
#include <optimizer/prep.h>
#include <optimizer/tlist.h>
#include <parser/parsetree.h>
#include <utils/guc.h>
#include <utils/rel.h>
#include <utils/selfuncs.h>
}

namespace llbeta {
namespace {

bool enable_batch_scan = true;
create_upper_paths_hook_type previous_hook = nullptr;

// With fewer, handing each group on to the Finalize Aggregate eats what the batches save.
constexpr double kFewestRowsInGroup = 20;
// The shares of cpu_tuple_cost that a batch saves. A filter still sees rows one at a time.
constexpr double kSavingUnfiltered = 0.6;
constexpr double kSavingFiltered = 0.15;

struct Request {
  PlannerInfo *root;
  RelOptInfo *grouped;
  PathTarget *target;
  List *having;
  double groups;
};

// Totals over the scans at the bottom of a path.
struct Leaves {
  Cost cost = 0;
  Cost saving = 0;
  double rows = 0;
  double batched_rows = 0;
  bool all_heap = true;
};

bool is_heap(PlannerInfo *root, const RelOptInfo *table) {
  if (table->rtekind != RTE_RELATION) {
    return false;
  }
  Relation relation = table_open(planner_rt_fetch(table->relid, root)->relid, NoLock);
  const bool result = relation->rd_tableam == GetHeapamTableAmRoutine();
  table_close(relation, NoLock);
  return result;
}

void survey(PlannerInfo *root, const Path *path, Leaves &leaves) {
  if (IsA(path, ProjectionPath)) {
    survey(root, reinterpret_cast<const ProjectionPath *>(path)->subpath, leaves);
    return;
  }
  if (IsA(path, AppendPath)) {
    const List *children = reinterpret_cast<const AppendPath *>(path)->subpaths;
    for (int index = 0; index < list_length(children); ++index) {
      survey(root, static_cast<Path *>(list_nth(children, index)), leaves);
    }
    return;
  }
  const RelOptInfo *table = path->parent;
  leaves.all_heap = leaves.all_heap && is_heap(root, table);
  leaves.cost += path->total_cost;
  leaves.rows += path->rows;
  if (path->pathtype == T_SeqScan) {
    const double share_of_table = path->rows / std::max(table->rows, 1.0);
    leaves.saving += table->tuples * share_of_table * cpu_tuple_cost *
                     (table->baserestrictinfo == NIL ? kSavingUnfiltered : kSavingFiltered);
    leaves.batched_rows += path->rows;
  }
}

bool groups_fit(const Request &request, double rows) {
  constexpr double kBytesPerToken = 8;
  constexpr double kOverhead = 200;
  double group_bytes = 0;
  for (int index = 0; index < list_length(request.target->exprs); ++index) {
    Output output{};
    describe_output(static_cast<Expr *>(list_nth(request.target->exprs, index)), output);
    if (output.is_sketch()) {
      group_bytes += kOverhead + std::min<double>(1 << output.precision,
                                                  kBytesPerToken * rows / request.groups);
    }
  }
  return request.groups == 1 || (rows >= kFewestRowsInGroup * request.groups &&
                                 request.groups * group_bytes <= work_mem * 1024.0);
}

Plan *make_plan(PlannerInfo * /*root*/, RelOptInfo * /*rel*/, CustomPath * /*path*/, List *tlist,
                List * /*clauses*/, List *children) {
  CustomScan *scan = makeNode(CustomScan);
  scan->methods = &batch_scan_methods;
  scan->scan.plan.targetlist = tlist;
  scan->custom_scan_tlist = static_cast<List *>(copyObjectImpl(tlist));
  // As the outer plan, the child hears of changed parameters with no help from us.
  auto *child = static_cast<Plan *>(linitial(children));
  outerPlan(scan) = child;
  for (int index = 0; index < list_length(tlist); ++index) {
    Output output{};
    if (Var *column = describe_output(list_nth_node(TargetEntry, tlist, index)->expr, output)) {
      const TargetEntry *source = tlist_member(reinterpret_cast<Expr *>(column), child->targetlist);
      if (source == nullptr) {
        elog(ERROR, "batch scan's column is not in its child's target list");
      }
      output.input = source->resno - 1;
    }
    scan->custom_private = lappend(scan->custom_private, output.to_list());
  }
  return &scan->scan.plan;
}

const CustomPathMethods path_methods = {batch_scan_methods.CustomName, make_plan, nullptr};

// Null unless most of the child's rows come from sequential scans of heaps.
Path *batch_path(const Request &request, Path *child) {
  Leaves leaves;
  survey(request.root, child, leaves);
  if (!leaves.all_heap || leaves.batched_rows <= leaves.rows / 2 || child->param_info != nullptr) {
    return nullptr;
  }
  CustomPath *custom = makeNode(CustomPath);
  custom->methods = &path_methods;
  custom->custom_paths = list_make1(child);
  Path &path = custom->path;
  path.pathtype = T_CustomScan;
  path.parent = request.grouped;
  path.pathtarget = request.target;
  path.parallel_safe = request.grouped->consider_parallel && child->parallel_safe;
  path.parallel_workers = child->parallel_workers;
  path.rows = std::min(request.groups, child->rows);
  const double kept_share = leaves.cost > 0 ? 1 - leaves.saving / leaves.cost : 1;
  path.startup_cost = child->total_cost * kept_share +
                      child->rows * list_length(request.target->exprs) * cpu_operator_cost / 2;
  path.total_cost = path.startup_cost + path.rows * cpu_operator_cost;
#if PG_VERSION_NUM >= 180000
  path.disabled_nodes = child->disabled_nodes;
#endif
  return &path;
}

void add_finalize_paths(const Request &request, Path *partial) {
  PlannerInfo *root = request.root;
#if PG_VERSION_NUM >= 160000
  List *keys = root->processed_groupClause;
#else
  List *keys = root->parse->groupClause;
#endif
  AggClauseCosts costs{};
  get_agg_clause_costs(root, AGGSPLIT_FINAL_DESERIAL, &costs);
  const auto add = [&](AggStrategy strategy, Path *input) {
    AggPath *finalize =
        create_agg_path(root, request.grouped, input, request.grouped->reltarget, strategy,
                        AGGSPLIT_FINAL_DESERIAL, keys, request.having, &costs, request.groups);
    add_path(request.grouped, &finalize->path);
  };
  if (root->parse->groupClause == NIL) {
    add(AGG_PLAIN, partial);
    return;
  }
  if (keys != NIL && grouping_is_hashable(keys)) {
    add(AGG_HASHED, partial);
  }
  if (grouping_is_sortable(keys)) {
    // There is nothing to sort by where WHERE has fixed the key.
    add(AGG_SORTED,
        root->group_pathkeys == NIL
            ? partial
            : &create_sort_path(root, request.grouped, partial, root->group_pathkeys, -1)->path);
  }
}

// The cheapest path may be a Gather, which a batch scan belongs under and not over.
Path *cheapest_serial_path(const RelOptInfo *input) {
  for (int index = 0; index < list_length(input->pathlist); ++index) {
    auto *path = static_cast<Path *>(list_nth(input->pathlist, index));
    const Path *top =
        IsA(path, ProjectionPath) ? reinterpret_cast<ProjectionPath *>(path)->subpath : path;
    if (!IsA(top, GatherPath) && !IsA(top, GatherMergePath)) {
      return path;
    }
  }
  return nullptr;
}

void add_batch_paths(PlannerInfo *root, RelOptInfo *input, RelOptInfo *grouped, Node *having) {
  PathTarget *target = batch_target(root, input, grouped, having);
  if (target == nullptr) {
    return;
  }
  List *keys = get_sortgrouplist_exprs(root->parse->groupClause, root->processed_tlist);
  const Request request{root, grouped, set_pathtarget_cost_width(root, target),
                        reinterpret_cast<List *>(having),
                        estimate_num_groups(root, keys, input->rows, nullptr, nullptr)};
  if (!groups_fit(request, input->rows)) {
    return;
  }
  Path *serial = cheapest_serial_path(input);
  if (Path *batch = serial != nullptr ? batch_path(request, serial) : nullptr) {
    add_finalize_paths(request, batch);
  }
  if (!grouped->consider_parallel || input->partial_pathlist == NIL) {
    return;
  }
  if (Path *batch = batch_path(request, static_cast<Path *>(linitial(input->partial_pathlist)))) {
    double gathered = batch->rows * batch->parallel_workers;
    add_finalize_paths(request,
                       &create_gather_path(root, grouped, batch, target, nullptr, &gathered)->path);
  }
}

void create_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
                        RelOptInfo *output, void *extra) {
  if (previous_hook != nullptr) {
    previous_hook(root, stage, input, output, extra);
  }
  if (enable_batch_scan && stage == UPPERREL_GROUP_AGG) {
    add_batch_paths(root, input, output, static_cast<GroupPathExtraData *>(extra)->havingQual);
  }
}

}  // namespace

void install_batch_planner() {
  DefineCustomBoolVariable(
      "loglog_beta.enable_batch_scan",
      "Enables the planner's use of batch scans for llbeta_count and llbeta_agg.", nullptr,
      &enable_batch_scan, true, PGC_USERSET, GUC_EXPLAIN, nullptr, nullptr, nullptr);
  previous_hook = create_upper_paths_hook;
  create_upper_paths_hook = create_upper_paths;
}

}  // namespace llbeta
