#include "pg/batch/states/hashed_argument.hpp"

#include "pg/aggregates/key_types.hpp"
#include "pg/hashing/keys.hpp"

extern "C" {
#include <optimizer/optimizer.h>
}

namespace llbeta {
namespace {

Hasher *hasher_for(Expr *value, const Evaluation &evaluation,
                   Hasher *(*create)(Oid, Oid, MemoryContext)) {
  return create(exprType(as_node(value)), exprCollation(as_node(value)),
                evaluation.node()->state->es_query_cxt);
}

}  // namespace

bool HashedArgument::accepts(Expr *argument) {
  return exprType(as_node(argument)) != RECORDOID || IsA(without_relabelling(argument), RowExpr);
}

HashedArgument::HashedArgument(Evaluation &evaluation, Expr *argument, const Shape &shape)
    : evaluation_(evaluation),
      source_(argument),
      value_(compile_expression(evaluation, argument)),
      shape_(shape) {
  const auto *row = LLBETA_AS(RowExpr, without_relabelling(argument));
  if (row != nullptr && row->row_typeid == RECORDOID && shape.scheme == Scheme::hll &&
      !contain_volatile_functions(as_node(row))) {
    for (Expr *field : items<Expr>(row->args)) {
      fields_ = lappend(fields_,
                        make<Field>(Field{field, compile_expression(evaluation, field), nullptr}));
    }
  }
}

// As in the ordinary plan, a type that cannot be counted fails only once it has a value.
void HashedArgument::meet_first_value(Datum value) {
  in_context(evaluation_.row_memory(), [&] {
    hasher_ = hasher_for(source_, evaluation_, new_value_hasher);
    word_for(shape_, *hasher_, value);
    for (Field *field : items<Field>(fields_)) {
      field->hasher = hasher_for(field->source, evaluation_, new_hasher);
    }
  });
}

[[gnu::flatten]] void HashedArgument::hash_column(Hasher &hasher, const Column &column,
                                                  Selection rows, Lookahead::Share ahead,
                                                  Word *words) const {
  const auto in_general = [&](Datum value) {
    CHECK_FOR_INTERRUPTS();
    return evaluation_.with_row_memory([&] {
      Shape shape = shape_;
      return shape.scheme == Scheme::hll ? hasher.hash(value) : word_for(shape, hasher, value);
    });
  };
  const auto each = [&](auto hash) {
    for (const Row row : rows) {
      ahead.fetch();
      words[row] = hash(column.values[row]);
    }
  };
#define LLBETA_HASH_INLINE(suffix, type, kind, hash)                                         \
  if (shape_.scheme == Scheme::hll && hasher.function == stateless<hash>) {                  \
    return each([&](Datum value) {                                                           \
      constexpr bool kIsVarlena = (type) == TEXTOID || (type) == BYTEAOID;                   \
      return kIsVarlena && unlikely(needs_detoast(value)) ? in_general(value) : hash(value); \
    });                                                                                      \
  }
  LLBETA_FOR_EACH_KEY_TYPE(LLBETA_HASH_INLINE)
  each(in_general);
}

void HashedArgument::hash_fields(const Batch &batch, Selection rows, Word *words) {
  HashChain chains[kBatchRows];
  for (const Field *field : items<Field>(fields_)) {
    for (const Row row : rows) {
      words[row] = HashChain::kNull;
    }
    field->expression->for_values(batch, rows, [&](const Column &column, Selection values) {
      hash_column(*field->hasher, column, values, batch.lookahead_for(values), words);
    });
    for (const Row row : rows) {
      chains[row].add(words[row]);
    }
  }
  for (const Row row : rows) {
    words[row] = chains[row].result();
  }
}

Selection HashedArgument::hash(const Batch &batch, Selection rows, Row *into, Word *words) {
  if (fields_ != NIL && hasher_ != nullptr) {
    hash_fields(batch, rows, words);
    return rows;
  }
  Selection hashed{into, 0};
  value_->for_values(batch, rows, [&](const Column &column, Selection values) {
    if (hasher_ == nullptr) {
      meet_first_value(column.values[values.rows[0]]);
    }
    hash_column(*hasher_, column, values, batch.lookahead_for(values), words);
    memmove(into + hashed.count, values.rows, values.count * sizeof(Row));
    hashed.count += values.count;
  });
  return hashed;
}

}  // namespace llbeta
