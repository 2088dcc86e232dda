// The batch scan: a plan node that stands where a Partial Aggregate would, and hands partial states
// to an ordinary Finalize Aggregate. Below it stays the ordinary plan for the table, so pruning,
// privileges, row security and parallelism are PostgreSQL's own. It drives that plan's sequential
// scans a page at a time, and takes rows one by one from any other kind of scan.
#pragma once

#include "core/sketch/shape.hpp"
#include "pg/postgres.hpp"

extern "C" {
#include <nodes/extensible.h>
}

namespace llbeta {

extern const CustomScanMethods batch_scan_methods;

void install_batch_planner();

// One column of the node's output. A plan holds only nodes, so it travels as a list of integers.
struct Output {
  enum Kind : u8 { kGroup, kRowCount, kFlatSketch, kSerialisedSketch };

  Kind kind;
  int input = 0;  // position in the child's target list, from 0
  Oid type = InvalidOid;
  Oid collation = InvalidOid;
  int precision = kDefaultPrecision;
  Scheme scheme = Scheme::hll;

  bool is_sketch() const { return kind >= kFlatSketch; }
  bool same_sketch_as(const Output &other) const {
    return other.is_sketch() && input == other.input && type == other.type &&
           collation == other.collation && precision == other.precision && scheme == other.scheme;
  }

  List *to_list() const {
    List *list = NIL;
    for (const int field : {int{kind}, input, static_cast<int>(type), static_cast<int>(collation),
                            precision, static_cast<int>(scheme)}) {
      list = lappend_int(list, field);
    }
    return list;
  }
  static Output from_list(const List *list) {
    return {static_cast<Kind>(list_nth_int(list, 0)),
            list_nth_int(list, 1),
            static_cast<Oid>(list_nth_int(list, 2)),
            static_cast<Oid>(list_nth_int(list, 3)),
            list_nth_int(list, 4),
            static_cast<Scheme>(list_nth_int(list, 5))};
  }
};

}  // namespace llbeta
