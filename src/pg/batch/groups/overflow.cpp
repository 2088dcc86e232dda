#include "pg/batch/groups/overflow.hpp"

namespace llbeta {
namespace {

// The input's columns that the aggregates read, and after all of those the keys.
RowBuffer buffer_for(const GroupingPlan &plan, TupleDesc input_type) {
  const int inputs = input_type->natts;
  TupleDesc row_type = CreateTemplateTupleDesc(inputs + list_length(plan.keys));
  for (int position = 1; position <= inputs; ++position) {
    TupleDescCopyEntry(row_type, position, input_type, position);
  }
  List *kept = columns_read_by(plan.values);
  for (int key = 0; key < list_length(plan.keys); ++key) {
    TupleDescInitEntry(row_type, inputs + key + 1, nullptr, exprType(nth<Node>(plan.keys, key)), -1,
                       0);
    kept = lappend_int(kept, inputs + key);
  }
  return {row_type, kept};
}

}  // namespace

Overflow::Overflow(const GroupingPlan &plan, TupleDesc input_type, int partition_bits)
    : memory_(CurrentMemoryContext),
      input_count_(input_type->natts),
      buffer_(buffer_for(plan, input_type)),
      tapes_(LogicalTapeSetCreate(true, nullptr, -1)),
      partition_bits_(partition_bits),
      writing_(allocate_zeroed<LogicalTape *>(size_t{1} << partition_bits)) {
  initStringInfo(&bytes_);
}

void Overflow::write_row(const Batch &batch, Row row, const Keys &keys) {
  bytes_.len = sizeof(RowHeader);
  if (batch.summaries != nullptr) {
    const Summary &summary = batch.summaries[row];
    appendBinaryStringInfoNT(&bytes_, reinterpret_cast<const char *>(&summary), sizeof summary);
    if (summary.sketch.size > 0) {
      appendBinaryStringInfoNT(&bytes_, summary.sketch.text().data(),
                               static_cast<int>(summary.sketch.size));
    }
  }
  for (const RowBuffer::Field *field : buffer_.fields()) {
    if (batch.summaries != nullptr && field->position < input_count_) {
      continue;
    }
    const Column &column = field->position < input_count_
                               ? *batch.columns[field->position]
                               : *keys.columns()[field->position - input_count_];
    const Datum value = column.values[row];
    enlargeStringInfo(&bytes_, static_cast<int>(datumEstimateSpace(
                                   value, column.nulls[row], field->by_value, field->length)));
    char *end = bytes_.data + bytes_.len;
    datumSerialize(value, column.nulls[row], field->by_value, field->length, &end);
    bytes_.len = static_cast<int>(end - bytes_.data);
  }
  store(bytes_.data,
        RowHeader{static_cast<u32>(bytes_.len - sizeof(RowHeader)), batch.summaries != nullptr});

  // Each depth splits the groups in another way.
  LogicalTape *&tape = writing_[finish_hash(mix_hash(keys.hash_of(row), reading_.depth << 32)) >>
                                (32 - partition_bits_)];
  tape = tape != nullptr ? tape : LogicalTapeCreate(tapes_);
  LogicalTapeWrite(tape, bytes_.data, bytes_.len);
}

void Overflow::write(const Batch &batch, Selection rows, const Keys &keys) {
  in_context(memory_, [&] {
    for (const Row row : rows) {
      write_row(batch, row, keys);
    }
  });
}

bool Overflow::read_header() {
  has_next_ = LogicalTapeRead(reading_.tape, &next_, sizeof next_) == sizeof next_;
  return has_next_;
}

bool Overflow::begin_next_pass() {
  in_context(memory_, [&] {
    for (size_t number = 0; number < size_t{1} << partition_bits_; ++number) {
      if (LogicalTape *tape = std::exchange(writing_[number], nullptr)) {
        // This frees the tape's buffer until it is read.
        LogicalTapeRewindForRead(tape, BLCKSZ);
        waiting_ = lappend(waiting_, make<Partition>(Partition{tape, reading_.depth + 1}));
      }
    }
    if (reading_.tape != nullptr) {
      LogicalTapeClose(std::exchange(reading_.tape, nullptr));
    }
    if (waiting_ != NIL) {
      auto *last = static_cast<Partition *>(llast(waiting_));
      reading_ = *last;
      pfree(last);
      waiting_ = list_delete_last(waiting_);
      read_header();
    }
  });
  return reading_.tape != nullptr;
}

void Overflow::read_row() {
  bytes_.len = 0;
  enlargeStringInfo(&bytes_, static_cast<int>(next_.size));
  if (LogicalTapeRead(reading_.tape, bytes_.data, next_.size) != next_.size) {
    ereport(ERROR, errcode_for_file_access(), errmsg("unexpected end of temporary file"));
  }
  char *next = bytes_.data;
  in_context(buffer_.memory(), [&] {
    if (next_.is_summary != 0) {
      Summary &summary = summaries_[buffer_.row()] = load<Summary>(next);
      const size_t size = summary.sketch.size;
      summary.sketch = Bytes::of(memcpy(palloc(size), next + sizeof summary, size), size);
      next += sizeof summary + size;
    }
    for (RowBuffer::Field *field : buffer_.fields()) {
      bool is_null = next_.is_summary != 0 && field->position < input_count_;
      const Datum value = is_null ? 0 : datumRestore(&next, &is_null);
      field->column.set(buffer_.row(), value, is_null);
    }
  });
  buffer_.end_row(next_.size);
}

bool Overflow::read(Batch &batch) {
  CHECK_FOR_INTERRUPTS();
  buffer_.clear();
  const u32 is_summary = next_.is_summary;
  in_context(memory_, [&] {
    for (; has_next_ && next_.is_summary == is_summary && !buffer_.is_full(); read_header()) {
      read_row();
    }
  });
  batch = buffer_.batch();
  batch.summaries = is_summary != 0 ? summaries_ : nullptr;
  batch.keys = batch.columns + input_count_;
  return !buffer_.is_empty();
}

}  // namespace llbeta
