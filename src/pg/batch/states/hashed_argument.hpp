// Hashes the values that one of our aggregates counts, as its transition function would.
#pragma once

#include "pg/batch/expressions/expression.hpp"
#include "pg/hashing/hasher.hpp"

namespace llbeta {

class HashedArgument {
 public:
  // Whether every value has the same key type. An anonymous row's may differ from the last one's.
  static bool accepts(Expr *argument);
  HashedArgument(Evaluation &evaluation, Expr *argument, const Shape &shape);

  // Fills `words` for the rows whose value is not NULL, and returns those, written to `into`.
  Selection hash(const Batch &batch, Selection rows, Row *into, Word *words);
  // It has a key type once there has been a value.
  const Shape &shape() const { return shape_; }

 private:
  struct Field {
    Expr *source;
    Expression *expression;
    Hasher *hasher;
  };

  void meet_first_value(Datum value);
  void hash_column(Hasher &hasher, const Column &column, Selection rows, Lookahead::Share ahead,
                   Word *words) const;
  void hash_fields(const Batch &batch, Selection rows, Word *words);

  Evaluation &evaluation_;
  Expr *source_;
  Expression *value_;
  // Those of ROW(a, b), which are hashed without making the row.
  List *fields_ = NIL;
  Shape shape_;
  Hasher *hasher_ = nullptr;
};

}  // namespace llbeta
