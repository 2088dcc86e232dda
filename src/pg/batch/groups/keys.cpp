#include "pg/batch/groups/keys.hpp"

extern "C" {
#include <utils/datum.h>
#include <utils/lsyscache.h>
}

namespace llbeta {

Keys::Keys(const GroupingPlan &plan, Evaluation &evaluation)
    : evaluation_(evaluation),
      count_(list_length(plan.keys)),
      keys_(allocate_zeroed<Key>(count_)),
      columns_(allocate_zeroed<const Column *>(count_)),
      results_memory_(new_batch_memory()) {
  for (int index = 0; index < count_; ++index) {
    Key &key = keys_[index];
    auto *source = nth<Expr>(plan.keys, index);
    const Oid op = list_nth_oid(plan.key_operators, index);
    key.expression = compile_expression(evaluation, source);
    key.results = key.expression->allocates() ? make<Column>() : nullptr;
    key.collation = exprCollation(as_node(source));
    key.equality = equality_of(get_opcode(op), key.collation);
    get_typlenbyval(exprType(as_node(source)), &key.length, &key.by_value);
    key.word = words_in_code_;
    words_in_code_ += key.equality == Equality::integer || key.equality == Equality::other ? 1 : 2;
    if (key.equality == Equality::other) {
      RegProcedure hash = InvalidOid;
      if (!get_op_hash_functions(op, &hash, nullptr)) {
        elog(ERROR, "could not find hash function for hash operator %u", op);
      }
      fmgr_info(hash, &key.hash_function);
      fmgr_info(get_opcode(op), &key.equal_function);
    }
  }
  words_in_group_ = words_in_code_;
  for (Key *key = keys_; key != keys_ + count_; ++key) {
    if (key->equality != Equality::integer && key->equality != Equality::uuid) {
      key->copy_word = words_in_group_++;
    }
  }
  codes_ = static_cast<u64 *>(palloc(kBatchRows * words_in_code_ * sizeof(u64)));
}

Selection Keys::keep_results(Key &key, const Batch &batch, Selection rows) {
  size_t bytes = 0;
  int count = 0;
  key.results->may_have_nulls = false;
  for (; count < rows.count && bytes < kBatchBytes; ++count) {
    const Row row = rows.rows[count];
    const Column &result = key.expression->evaluate(batch, rows.slice(count, 1));
    Datum copy = 0;
    if (!result.nulls[row]) {
      in_context(results_memory_, [&] { copy = datumCopy(result.values[row], false, key.length); });
      bytes += datumGetSize(copy, false, key.length);
    }
    key.results->set(row, copy, result.nulls[row]);
  }
  return rows.slice(0, count);
}

Selection Keys::evaluate(const Batch &batch, Selection rows) {
  if (batch.keys != nullptr) {
    std::copy_n(batch.keys, count_, columns_);
    return rows;
  }
  MemoryContextReset(results_memory_);
  rows = rows.slice(0, most_rows_);
  const int offered = rows.count;
  for (int index = 0; index < count_; ++index) {
    if (keys_[index].results != nullptr) {
      rows = keep_results(keys_[index], batch, rows);
      columns_[index] = keys_[index].results;
    }
  }
  // When one key cuts the rows short, the work on the keys before it is partly lost.
  most_rows_ = std::min(2 * (rows.count < offered ? rows.count : most_rows_), kBatchRows);
  for (int index = 0; index < count_; ++index) {
    if (keys_[index].results == nullptr) {
      columns_[index] = &keys_[index].expression->evaluate(batch, rows);
    }
  }
  return rows;
}

void Keys::encode_key(int index, Selection rows) {
  Key &key = keys_[index];
  const Column &column = *columns_[index];
  const Equality equality = key.equality;
  const int word = key.word;
  const size_t stride = words_in_code_;
  u64 *const codes = codes_;
  if (column.may_have_nulls) {
    const int last_word =
        equality == Equality::integer || equality == Equality::other ? word : word + 1;
    for (const Row row : rows) {
      u64 *code = codes + row * stride;
      code[0] |= column.nulls[row] ? null_bit(index) : 0;
      code[word] = code[last_word] = 0;
    }
  }
  Row present[kBatchRows];
  rows = column.not_null(rows, present);
  const auto each = [&](auto encode_value) {
    for (const Row row : rows) {
      encode_value(column.values[row], codes + row * stride);
    }
  };
  if (equality == Equality::integer) {
    each([word, read = IntegerReader(key.length)](Datum value, u64 *code) {
      code[word] = read(value);
    });
  } else if (equality == Equality::uuid) {
    each([word](Datum value, u64 *code) { store(code + word, Code::of_uuid(value)); });
  } else if (equality == Equality::other) {
    each([&](Datum value, u64 *code) {
      CHECK_FOR_INTERRUPTS();
      code[0] |= kNeedsCheck;
      code[word] = evaluation_.with_row_memory([&] {
        return DatumGetUInt32(FunctionCall1Coll(&key.hash_function, key.collation, value));
      });
    });
  } else {
    each([&](Datum value, u64 *code) {
      Code result;
      if (likely(!needs_detoast(value))) {
        result = Code::of_string(compared_bytes(value, equality));
      } else {
        CHECK_FOR_INTERRUPTS();
        result = evaluation_.with_row_memory(
            [&] { return Code::of_string(compared_bytes(value, equality)); });
      }
      code[word] = result.low;
      code[word + 1] = result.high;
      if (unlikely(result.is_of_long_string())) {
        code[0] |= kNeedsCheck;
      }
    });
  }
}

void Keys::encode(Selection rows) {
  const size_t stride = words_in_code_;
  u64 *const codes = codes_;
  for (const Row row : rows) {
    codes[row * stride] = 0;
  }
  for (int index = 0; index < count_; ++index) {
    encode_key(index, rows);
  }
  with_fixed_size(words_in_code_, [&](auto size) {
    for (const Row row : rows) {
      u64 *code = codes + row * stride;
      u64 hash = code[0];
      for (int word = 1; word < size; ++word) {
        hash = mix_hash(hash, code[word]);
      }
      code[0] |= finish_hash(hash);
    }
  });
}

bool Keys::are_equal(Key &key, Datum first, Datum second) const {
  return evaluation_.with_row_memory([&] {
    return key.equality == Equality::other
               ? DatumGetBool(FunctionCall2Coll(&key.equal_function, key.collation, first, second))
               : compared_bytes(first, key.equality).text() ==
                     compared_bytes(second, key.equality).text();
  });
}

bool Keys::check(const u64 *group, Row row) const {
  CHECK_FOR_INTERRUPTS();
  for (int index = 0; index < count_; ++index) {
    Key &key = keys_[index];
    const bool is_in_doubt =
        key.equality == Equality::other ||
        (key.copy_word != 0 && load<Code>(group + key.word).is_of_long_string());
    if (is_in_doubt && !columns_[index]->nulls[row] &&
        !are_equal(key, group[key.copy_word], columns_[index]->values[row])) {
      return false;
    }
  }
  return true;
}

// A toasted key is kept as it is, since it may be far larger when whole.
void Keys::begin_group(u64 *group, Row row, MemoryContext memory) const {
  std::copy_n(codes_ + row * words_in_code_, words_in_code_, group);
  for (int index = 0; index < count_; ++index) {
    const Key &key = keys_[index];
    if (key.copy_word != 0 && !columns_[index]->nulls[row]) {
      in_context(memory, [&] {
        group[key.copy_word] = datumCopy(columns_[index]->values[row], key.by_value, key.length);
      });
    }
  }
}

void Keys::write(const u64 *group, Datum *values, bool *nulls) const {
  for (int index = 0; index < count_; ++index) {
    const Key &key = keys_[index];
    nulls[index] = (group[0] & null_bit(index)) != 0;
    values[index] = key.copy_word != 0 ? group[key.copy_word]
                    : key.by_value     ? group[key.word]
                                       : PointerGetDatum(group + key.word);
  }
}

}  // namespace llbeta
