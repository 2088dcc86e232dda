// Expressions and conditions over a batch. Any can be evaluated a row at a time by PostgreSQL;
// the common ones have kernels. Neither touches a row outside the selection that it is given.
#pragma once

#include "pg/batch/expressions/evaluator.hpp"

namespace llbeta {

class Expression {
 public:
  virtual const Column &evaluate(const Batch &batch, Selection rows) = 0;
  // Whether its results lie in the row memory, so that it can be given only one row at a time.
  virtual bool allocates() const { return false; }

  // Calls use(column, rows) for the rows that are not NULL: all at once, or one by one.
  template <typename Use>
  void for_values(const Batch &batch, Selection rows, Use use) {
    Row present[kBatchRows];
    const int step = allocates() ? 1 : kBatchRows;
    for (int start = 0; start < rows.count; start += step) {
      const Selection slice = rows.slice(start, step);
      const Column &column = evaluate(batch, slice);
      if (const Selection values = column.not_null(slice, present); values.count > 0) {
        use(column, values);
      }
    }
  }
};

class Predicate {
 public:
  // The rows for which it is true. `into` has room for them, and may be the selection's own array.
  virtual Selection narrow(const Batch &batch, Selection rows, Row *into) = 0;
};

Expression *compile_expression(Evaluation &evaluation, Expr *expression);
Predicate *compile_predicate(Evaluation &evaluation, Expr *condition);

// What compile_expression gives for it would allocate.
bool would_allocate(Expr *expression);
// It is made of kernels on plain columns, so no row can make it fail.
bool is_simple_condition(Expr *condition);

}  // namespace llbeta
