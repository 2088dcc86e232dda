#include "pg/batch/scan/page_columns.hpp"

namespace llbeta {
namespace {

constexpr int kMaskBits = 64;
// What is read in place of a NULL, so that no branch is needed. It is also an empty varlena.
alignas(8) constexpr char kNoValue[8] = {3};

const char *aligned(const char *pointer, size_t alignment) {
  return reinterpret_cast<const char *>(TYPEALIGN(alignment, pointer));
}

// The compiler would make a branch of `?:`, and NULLs are hard to predict.
const char *pick(u64 is_first, const char *first, const char *second) {
  const auto other = reinterpret_cast<uintptr_t>(second);
  return reinterpret_cast<const char *>(other ^
                                        ((other ^ reinterpret_cast<uintptr_t>(first)) & -is_first));
}

}  // namespace

PageColumns::PageColumns(TupleDesc row_type, const List *wanted)
    : row_type_(row_type),
      attributes_(allocate_zeroed<Attribute>(row_type->natts)),
      columns_(allocate_zeroed<Column *>(row_type->natts)) {
  for (int index = 0; index < row_type->natts; ++index) {
    const auto *attribute = TupleDescAttr(row_type, index);
    attributes_[index] = {attribute->attlen, attribute->attbyval,
                          static_cast<u8>(att_align_nominal(1, attribute->attalign))};
    columns_[index] = list_member_int(wanted, index) ? make<Column>() : nullptr;
  }
}

void PageColumns::begin_page(PageRows &page) {
  page_ = &page;
  next_attribute_ = 0;
  skipped_ = 0;
  cursor_alignment_ = MAXIMUM_ALIGNOF;
  Lookahead::Share ahead = page.lookahead.share(page.count);
  const int count = page.count;
  u64 all_have_value = ~u64{0};
  int fewest = MaxHeapAttributeNumber;
  for (int row = 0; row < count; ++row) {
    ahead.fetch();
    const HeapTupleHeaderData *header = page.headers[row];
    const char *start = reinterpret_cast<const char *>(header);
    const int attributes = HeapTupleHeaderGetNatts(header);
    // The bitmap's first byte ends the shortest header. Its next ones are there if they matter.
    constexpr int kShortest = MAXALIGN(SizeofHeapTupleHeader);
    const u64 bitmap = header->t_bits[0] |
                       load<u64>(start + kShortest - (header->t_hoff > kShortest ? 0 : 8)) << 8;
    const u64 no_nulls = u64{(header->t_infomask & HEAP_HASNULL) != 0} - 1;
    const u64 stored = attributes < kMaskBits ? low_bits(~u64{0}, attributes) : ~u64{0};
    const u64 has_value = (bitmap | no_nulls) & stored;
    cursors_[row] = start + header->t_hoff;
    has_value_[row] = has_value;
    all_have_value &= has_value;
    fewest = std::min(fewest, attributes);
  }
  all_have_value_ = all_have_value;
  fewest_attributes_ = fewest;
}

// For the attributes past the first 64.
void PageColumns::find_values(Selection rows) {
  all_have_value_ = ~u64{0};
  for (const Row row : rows) {
    const HeapTupleHeaderData *header = page_->headers[row];
    const int count =
        std::clamp<int>(HeapTupleHeaderGetNatts(header) - next_attribute_, 0, kMaskBits);
    const u64 stored = count < kMaskBits ? low_bits(~u64{0}, count) : ~u64{0};
    const bool has_nulls = (header->t_infomask & HEAP_HASNULL) != 0 && count > 0;
    has_value_[row] =
        has_nulls ? stored & load_short(header->t_bits + next_attribute_ / 8, bytes_for_bits(count))
                  : stored;
    all_have_value_ &= has_value_[row];
  }
}

// kLength is that of a value passed by value, or 0 for one passed by pointer.
template <int kLength, bool kHasNulls>
void PageColumns::read_fixed(Selection rows, Column *column) {
  const size_t length = attributes_[next_attribute_].length;
  const size_t alignment = attributes_[next_attribute_].alignment;
  if (!kHasNulls && alignment <= cursor_alignment_) {
    const size_t offset = TYPEALIGN(alignment, skipped_);
    if (column != nullptr) {
      for (const Row row : rows) {
        column->values[row] = fetch_att(cursors_[row] + offset, kLength != 0, kLength);
      }
    }
    skipped_ = offset + length;
    return;
  }
  const size_t skipped = skipped_;
  const int bit = next_attribute_ % kMaskBits;
  Lookahead::Share ahead = page_->lookahead.share(rows.count);
  for (const Row row : rows) {
    ahead.fetch();
    const char *cursor = cursors_[row] + skipped;
    const char *value = aligned(cursor, alignment);
    const u64 has_value = kHasNulls ? has_value_[row] >> bit & 1 : 1;
    cursors_[row] = kHasNulls ? pick(has_value, value + length, cursor) : value;
    if (column != nullptr) {
      column->values[row] = fetch_att(pick(has_value, value, kNoValue), kLength != 0, kLength);
    }
  }
  skipped_ = kHasNulls ? 0 : length;
  cursor_alignment_ = kHasNulls ? 1 : alignment;
}

template <bool kHasNulls>
void PageColumns::read_variable(Selection rows, Column *column) {
  const size_t alignment = attributes_[next_attribute_].alignment;
  const size_t skipped = skipped_;
  const int bit = next_attribute_ % kMaskBits;
  Lookahead::Share ahead = page_->lookahead.share(rows.count);
  for (const Row row : rows) {
    ahead.fetch();
    const char *cursor = cursors_[row] + skipped;
    const u64 has_value = kHasNulls ? has_value_[row] >> bit & 1 : 1;
    const char *value = pick(has_value, cursor, kNoValue);
    if (likely(VARATT_IS_1B(value) && !VARATT_IS_1B_E(value))) {
      cursors_[row] = cursor + (VARSIZE_1B(value) & -has_value);
    } else {
      value = VARATT_NOT_PAD_BYTE(value) ? value : aligned(value, alignment);
      cursors_[row] = value + VARSIZE_ANY(value);
    }
    if (column != nullptr) {
      column->values[row] = PointerGetDatum(value);
    }
  }
  skipped_ = 0;
  cursor_alignment_ = 1;
}

// Rows from before a column was added have its default of that time.
void PageColumns::fill_added_column(Selection rows, Column &column) const {
  bool is_null = false;
  const Datum value = getmissingattr(row_type_, next_attribute_ + 1, &is_null);
  for (const Row row : rows) {
    if (static_cast<int>(HeapTupleHeaderGetNatts(page_->headers[row])) <= next_attribute_) {
      column.set(row, value, is_null);
    }
  }
}

void PageColumns::read_next(Selection rows) {
  const Attribute attribute = attributes_[next_attribute_];
  const int bit = next_attribute_ % kMaskBits;
  Column *column = columns_[next_attribute_];
  const auto read_values = [&](auto has_nulls) {
    switch (attribute.by_value ? attribute.length : std::min<int>(attribute.length, 0)) {
      case 8:
        return read_fixed<8, has_nulls>(rows, column);
      case 4:
        return read_fixed<4, has_nulls>(rows, column);
      case 2:
        return read_fixed<2, has_nulls>(rows, column);
      case 1:
        return read_fixed<1, has_nulls>(rows, column);
      case 0:
        return read_fixed<0, has_nulls>(rows, column);
      default:
        return read_variable<has_nulls>(rows, column);
    }
  };
  if ((all_have_value_ >> bit & 1) != 0) {
    read_values(std::false_type());
    if (column != nullptr) {
      column->clear_nulls();
    }
    return;
  }
  read_values(std::true_type());
  if (column == nullptr) {
    return;
  }
  column->may_have_nulls = true;
  for (const Row row : rows) {
    column->nulls[row] = (has_value_[row] >> bit & 1) == 0;
  }
  if (next_attribute_ >= fewest_attributes_) {
    fill_added_column(rows, *column);
  }
}

void PageColumns::read(int count, Selection rows) {
  for (; next_attribute_ < count; ++next_attribute_) {
    if (next_attribute_ > 0 && next_attribute_ % kMaskBits == 0) {
      find_values(rows);
    }
    read_next(rows);
  }
}

}  // namespace llbeta
