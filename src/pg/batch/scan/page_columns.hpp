// Takes a page's rows apart, a column at a time from left to right, and only as far as is asked.
#pragma once

#include "pg/batch/scan/heap_pages.hpp"

namespace llbeta {

class PageColumns {
 public:
  // `wanted` lists the columns that anything reads, counting from 0.
  PageColumns(TupleDesc row_type, const List *wanted);

  // One for each attribute of the table.
  const Column *const *columns() const { return columns_; }

  void begin_page(PageRows &page);
  // Fills the wanted ones of the first `count` columns. Each call on a page may leave out more
  // rows.
  void read(int count, Selection rows);

 private:
  struct Attribute {
    int16 length;
    bool by_value;
    u8 alignment;
  };

  void find_values(Selection rows);
  void read_next(Selection rows);
  template <int kLength, bool kHasNulls>
  void read_fixed(Selection rows, Column *column);
  template <bool kHasNulls>
  void read_variable(Selection rows, Column *column);
  void fill_added_column(Selection rows, Column &column) const;

  TupleDesc row_type_;
  Attribute *attributes_;
  Column **columns_;

  PageRows *page_ = nullptr;
  int next_attribute_ = 0;
  int fewest_attributes_ = 0;
  // A row's next value begins at its cursor plus `skipped_`, before padding.
  const char *cursors_[kBatchRows];
  size_t skipped_ = 0;
  size_t cursor_alignment_ = 1;
  // A bit for each of the present 64 attributes that has a value: in each row, and in all of them.
  u64 has_value_[kBatchRows];
  u64 all_have_value_ = 0;
};

}  // namespace llbeta
