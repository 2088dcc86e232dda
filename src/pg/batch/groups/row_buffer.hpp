// Makes a batch of rows that come one at a time, from a child node or a temporary file.
#pragma once

#include "pg/batch/batch.hpp"

extern "C" {
#include <utils/datum.h>
}

namespace llbeta {

class RowBuffer {
 public:
  // A column that is kept.
  struct Field {
    int position;
    int16 length;
    bool by_value;
    Column column;
  };

  // `kept` lists the columns that anything reads.
  RowBuffer(TupleDesc row_type, const List *kept)
      : columns_(allocate_zeroed<const Column *>(row_type->natts)), memory_(new_batch_memory()) {
    for (int index = 0; index < list_length(kept); ++index) {
      auto *field = make<Field>();
      field->position = list_nth_int(kept, index);
      field->length = TupleDescAttr(row_type, field->position)->attlen;
      field->by_value = TupleDescAttr(row_type, field->position)->attbyval;
      fields_ = lappend(fields_, field);
      columns_[field->position] = &field->column;
      columns_needed_ = std::max(columns_needed_, field->position + 1);
    }
  }

  Items<Field> fields() const { return items<Field>(fields_); }
  int columns_needed() const { return columns_needed_; }
  // For values that are passed by reference.
  MemoryContext memory() const { return memory_; }

  // The row that is being filled.
  Row row() const { return static_cast<Row>(count_); }
  void end_row(size_t copied_bytes) {
    ++count_;
    bytes_ += copied_bytes;
  }

  void add(const Datum *values, const bool *nulls) {
    size_t copied_bytes = 0;
    for (Field *field : fields()) {
      Datum value = values[field->position];
      if (!field->by_value && !nulls[field->position]) {
        in_context(memory_, [&] { value = datumCopy(value, false, field->length); });
        copied_bytes += field->length == -1 ? VARSIZE_ANY(DatumGetPointer(value)) : 0;
      }
      field->column.set(row(), value, nulls[field->position]);
    }
    end_row(copied_bytes);
  }

  bool is_empty() const { return count_ == 0; }
  bool is_full() const { return count_ == kBatchRows || bytes_ >= kBatchBytes; }
  Batch batch() const { return {columns_, Selection::first(count_), {}, nullptr, nullptr}; }
  void clear() {
    count_ = 0;
    bytes_ = 0;
    MemoryContextReset(memory_);
    for (Field *field : fields()) {
      field->column.may_have_nulls = false;
    }
  }

 private:
  List *fields_ = NIL;
  const Column **columns_;
  MemoryContext memory_;
  int columns_needed_ = 0;
  int count_ = 0;
  size_t bytes_ = 0;
};

}  // namespace llbeta
