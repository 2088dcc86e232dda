#include "pg/index/summary.hpp"

extern "C" {
#include <utils/datum.h>
#include <utils/rel.h>
}

namespace llbeta {
namespace {

struct StoredCell {
  int64 row_count;
  u32 sketch_start;
  u32 sketch_size;
};

// The least and the greatest follow, where there are bytes of them, each padded to 8.
struct StoredExtent {
  Extent::Kind kind;
  u8 has_nulls;
  u16 least_size;
  u16 greatest_size;
  u16 unused;
};

void append_padded(StringInfo out, const void *bytes, size_t size) {
  constexpr char kZeros[8] = {};
  if (size > 0) {
    appendBinaryStringInfo(out, static_cast<const char *>(bytes), static_cast<int>(size));
    appendBinaryStringInfo(out, kZeros, static_cast<int>(TYPEALIGN(8, size) - size));
  }
}

// Returns where the cell begins.
size_t append_cell(StringInfo out, TupleDesc index_type, const SummaryCell &cell) {
  const size_t start = out->len;
  const StoredCell stored{cell.row_count, 0, static_cast<u32>(cell.sketch.size)};
  append_padded(out, &stored, sizeof stored);
  for (int dimension = 0; dimension < dimension_count(index_type); ++dimension) {
    const auto *type = dimension_of(index_type, dimension);
    const auto image = [type](const Datum &value) {
      return type->attbyval
                 ? Bytes::of(&value, sizeof value)
                 : Bytes::of(DatumGetPointer(value), datumGetSize(value, false, type->attlen));
    };
    const Extent &extent = cell.extents[dimension];
    const Bytes least = extent.has_bounds() ? image(extent.least) : Bytes{};
    const Bytes greatest = extent.kind == Extent::kBounded ? image(extent.greatest) : Bytes{};
    const StoredExtent head{extent.kind, extent.has_nulls, static_cast<u16>(least.size),
                            static_cast<u16>(greatest.size), 0};
    append_padded(out, &head, sizeof head);
    append_padded(out, least.data, least.size);
    append_padded(out, greatest.data, greatest.size);
  }
  return start;
}

void append_sketch(StringInfo out, size_t cell_start, Bytes sketch) {
  store<u32>(out->data + cell_start + offsetof(StoredCell, sketch_start), out->len);
  append_padded(out, sketch.data, sketch.size);
}

}  // namespace

Bytes write_summary(TupleDesc index_type, const SummaryCell &whole, const SummaryCell *parts,
                    int part_count) {
  StringInfoData out;
  initStringInfo(&out);
  SummaryReader::Header header{static_cast<u32>(part_count), 0, 0, 0};
  append_padded(&out, &header, sizeof header);
  append_sketch(&out, append_cell(&out, index_type, whole), whole.sketch);
  header.parts_start = out.len;
  auto *starts = allocate_zeroed<size_t>(part_count);
  for (int part = 0; part < part_count; ++part) {
    starts[part] = append_cell(&out, index_type, parts[part]);
  }
  header.sketches_start = out.len;
  for (int part = 0; part < part_count; ++part) {
    append_sketch(&out, starts[part], parts[part].sketch);
  }
  header.size = out.len;
  store(out.data, header);
  return Bytes::of(out.data, out.len);
}

SummaryReader::SummaryReader(const IndexFile &file)
    : file_(file), index_type_(RelationGetDescr(file.relation())), memory_(CurrentMemoryContext) {}

bool SummaryReader::read_to(size_t size) {
  const auto take = [this](Bytes page) {
    if (size_ == 0) {
      header_ = load<Header>(page.data);
    }
    if (header_.size > capacity_) {
      capacity_ = std::max<size_t>(header_.size, 2 * capacity_);
      bytes_ = static_cast<u8 *>(bytes_ == nullptr ? MemoryContextAllocHuge(memory_, capacity_)
                                                   : repalloc_huge(bytes_, capacity_));
    }
    const size_t taken = std::min(page.size, header_.size - size_);
    memcpy(bytes_ + size_, page.data, taken);
    size_ += taken;
  };
  while (size_ < size) {
    CHECK_FOR_INTERRUPTS();
    if (!file_.read_summary(range_, entry_, next_page_, take)) {
      return false;
    }
  }
  return true;
}

SummaryCell SummaryReader::read_cell(size_t &position, Extent *extents) const {
  const auto cell = load<StoredCell>(bytes_ + position);
  position += sizeof cell;
  for (int dimension = 0; dimension < dimension_count(index_type_); ++dimension) {
    const auto head = load<StoredExtent>(bytes_ + position);
    position += sizeof head;
    const auto value = [&](size_t size) {
      const u8 *image = bytes_ + std::exchange(position, position + TYPEALIGN(8, size));
      return dimension_of(index_type_, dimension)->attbyval ? load<Datum>(image)
                                                            : PointerGetDatum(image);
    };
    const Datum least = head.least_size > 0 ? value(head.least_size) : 0;
    extents[dimension] = {head.kind, head.has_nulls != 0, least,
                          head.greatest_size > 0 ? value(head.greatest_size) : least};
  }
  return {cell.row_count, {bytes_ + cell.sketch_start, cell.sketch_size}, extents};
}

bool SummaryReader::open(RangeNumber range, const RangeEntry &entry) {
  range_ = range;
  entry_ = entry;
  next_page_ = entry.first_page;
  size_ = 0;
  if (!read_to(sizeof header_) || !read_to(header_.parts_start)) {
    return false;
  }
  size_t position = sizeof header_;
  whole_ = read_cell(position, whole_extents_);
  return true;
}

bool SummaryReader::read_parts() {
  if (!read_to(header_.sketches_start)) {
    return false;
  }
  const size_t dimensions = dimension_count(index_type_);
  if (parts_ != nullptr) {
    pfree(parts_);
  }
  parts_ = static_cast<SummaryCell *>(MemoryContextAlloc(
      memory_, part_count() * (sizeof(SummaryCell) + dimensions * sizeof(Extent))));
  auto *extents = reinterpret_cast<Extent *>(parts_ + part_count());
  size_t position = header_.parts_start;
  for (int part = 0; part < part_count(); ++part) {
    parts_[part] = read_cell(position, extents + part * dimensions);
  }
  return true;
}

}  // namespace llbeta
