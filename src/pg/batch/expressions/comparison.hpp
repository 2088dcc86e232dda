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

  Expr *condition;
  Expr *value;
  Expr *constant;
  bool is_list;
  bool constant_is_first;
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

// The values of an integer, date or timestamp type that pass a comparison, where they form a range.
class PassingRange {
 public:
  static bool accepts(const Comparison &comparison);
  PassingRange(Evaluation &evaluation, const Comparison &comparison);

  // Comes before each use. False if in this scan they do not form one.
  bool prepare();
  // No value passes where the constant is NULL, negated or not.
  const ScanConstant &constant() const { return constant_; }
  // It is empty if lowest > highest.
  int64 lowest() const { return lowest_; }
  int64 highest() const { return highest_; }

 private:
  // One past either end of int64 must fit.
  __extension__ using Bound = __int128;

  bool is_ordered_alike() const;
  Bound first_value_comparing(int at_least) const;

  Comparison comparison_;
  ScanConstant constant_;
  bool is_range_ = false;
  int64 lowest_ = 0;
  int64 highest_ = 0;
};

Predicate *compile_comparison(Evaluation &evaluation, const Comparison &comparison);
// For `=`, `<>`, IN and NOT IN, where equality is that of the bytes.
Predicate *compile_membership(Evaluation &evaluation, const Comparison &comparison);

}  // namespace llbeta
