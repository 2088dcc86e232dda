// Conditions that compare a value with something that is the same for every row.
#pragma once

#include "pg/batch/expressions/expression.hpp"
#include "pg/batch/expressions/value_code.hpp"

extern "C" {
#include <access/stratnum.h>
}

namespace llbeta {

// `value OPERATOR constant` or its mirror image, or `value OPERATOR ANY (constant)` or ALL.
struct Comparison {
  // False if the condition is not one, or its operator is not a strict one of PostgreSQL's own.
  static Comparison of(Expr *condition);
  explicit operator bool() const { return value != nullptr; }

  // Whether it is among PostgreSQL's own orderings and equalities of the common types.
  bool is_standard() const { return strategy != InvalidStrategy || equality != Equality::other; }

  // Fills in the family and the strategy, or returns false if neither the operator nor its negator
  // is there.
  bool place_in(Oid btree_family);
  // Whether the values that compare lower with the constant all come before those that compare
  // higher.
  bool is_ordered_alike(Datum constant_value) const;

  Expr *condition;
  Expr *value;
  Expr *constant;
  bool is_list;
  bool constant_is_first;
  Oid op;
  Oid function;
  Oid collation;
  Oid value_type;
  Oid constant_type;
  // For `<>` and NOT IN, the rest describes `=` and IN.
  bool is_negated;
  Equality equality;
  // As if the value came first, if the operator is in a B-tree family that we know.
  Oid family;
  StrategyNumber strategy;
};

Predicate *compile_comparison(Evaluation &evaluation, const Comparison &comparison);
// For `=`, `<>`, IN and NOT IN, where equality is that of the bytes.
Predicate *compile_membership(Evaluation &evaluation, const Comparison &comparison);

}  // namespace llbeta
