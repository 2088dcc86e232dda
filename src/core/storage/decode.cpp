#include "core/storage/encoding.hpp"

namespace llbeta {
namespace {

// Stored bytes are seldom in the cache. Asking for all of them at once lets the waits overlap.
[[gnu::always_inline]] inline void prefetch(Bytes stored) {
  for (size_t offset = 0; offset < std::min<size_t>(stored.size, 8192); offset += 64) {
    __builtin_prefetch(stored.data + offset, 0, 2);
  }
}

void check_largest_value(const Header &header, int value) {
  if (value > header.shape.max_value()) {
    LLBETA_FAIL_STORED("a register holds %d, above the cap of %d", value, header.shape.max_value());
  }
}

void merge_tokens(Sketch &into, const Header &header, const u8 *body) {
  into.prepare_for_tokens(header.shape, header.entries);
  const int shift = token_identity_shift(header.shape);
  Token previous = 0;
  for (u32 entry = 0; entry < header.entries; ++entry) {
    check_interrupts_at(entry);
    const auto token = load<Token>(body + entry * sizeof(Token));
    if (!is_valid_token(token, header.shape)) {
      LLBETA_FAIL_STORED("no hash gives token 0x%08x", token);
    }
    if (entry > 0 && token >> shift <= previous >> shift) {
      LLBETA_FAIL_STORED("its tokens are not in ascending order");
    }
    previous = token;
    into.add(word_of(token, header.shape));
  }
}

void read_sparse(const Header &header, const u8 *body, u8 *registers) {
  const int value_bits = header.sparse_value_bits;
  BitReader reader(body);
  for (u32 entry = 0; entry < header.entries; ++entry) {
    const u64 field = reader.read(header.shape.precision + value_bits);
    const auto value = static_cast<u8>(low_bits(field, value_bits));
    check_largest_value(header, value);
    registers[field >> value_bits] = value;
  }
}

void read_packed(const Header &header, const u8 *body, u8 *registers) {
  const u32 size = header.shape.register_count();
  u8 largest = kernels().unpack(registers, body, size, header.planes);
  const u8 *list = body + header.planes_size();
  const u8 *end = list + header.entries * kListedSize;
  for (u32 index = 0; list != end; list += kListedSize, ++index) {
    const u16 entry = load<u16>(list);
    index += entry >> kListedValueBits;
    if (index >= size) {
      LLBETA_FAIL_STORED("it lists register %u of %u", index, size);
    }
    const auto value = static_cast<u8>(low_bits(entry, kListedValueBits));
    registers[index] = value;
    largest = std::max(largest, value);
  }
  check_largest_value(header, largest);
}

}  // namespace

void merge_stored(Sketch &into, Bytes stored) {
  const Header header = read_header(stored);
  const u8 *body = stored.data + kHeaderSize;
  if (header.encoding == Encoding::tokens) {
    merge_tokens(into, header, body);
    return;
  }
  prefetch(stored);
  Sketch unpacked = Sketch::with_zero_registers(header.shape);
  if (header.encoding == Encoding::sparse) {
    read_sparse(header, body, unpacked->registers());
  } else {
    read_packed(header, body, unpacked->registers());
  }
  if (into) {
    into.merge(*unpacked);
    unpacked.release();
  } else {
    into = unpacked;
  }
}

Sketch decode(Bytes stored) {
  Sketch sketch;
  merge_stored(sketch, stored);
  return sketch;
}

Histogram histogram_of_stored(Bytes stored) {
  const Header header = read_header(stored);
  const Planes planes = header.planes;
  if (header.encoding != Encoding::packed || planes.count > kMostCountedPlanes ||
      planes.base + planes.span() > kNoCap) {
    Sketch sketch = decode(stored);
    const Histogram histogram = histogram_of(*sketch);
    sketch.release();
    return histogram;
  }
  prefetch(stored);
  const u8 *body = stored.data + kHeaderSize;
  // Most listed registers have the same value, and one counter would wait on itself.
  std::array<Histogram, 4> listed{};
  for (u32 entry = 0; entry < header.entries; ++entry) {
    ++listed[entry % 4]
            [low_bits(body[header.planes_size() + entry * kListedSize], kListedValueBits)];
  }
  const Histogram codes = kernels().count_codes(body, header.shape.register_count(), planes);
  Histogram histogram{};
  u32 outside = 0;
  for (int value = 0; value <= kNoCap; ++value) {
    // A listed register that the planes can hold is a filler, and is counted there.
    const bool is_inside = value >= planes.base && value < planes.base + planes.span();
    histogram[value] =
        is_inside ? codes[value - planes.base]
                  : listed[0][value] + listed[1][value] + listed[2][value] + listed[3][value];
    outside += is_inside ? 0 : histogram[value];
  }
  histogram[planes.base] -= outside;
  return histogram;
}

Sketch decode_strictly(Bytes stored) {
  const Sketch sketch = decode(stored);
  if (!sketch->has_registers()) {
    return sketch;  // tokens leave no freedom that decoding has not checked
  }
  const Header header = read_header(stored);
  const Bytes canonical = encode(*sketch);
  if (canonical.text() != stored.text() ||
      (header.encoding == Encoding::sparse && header.entries == 0)) {
    LLBETA_FAIL_STORED("its registers are not in their one valid encoding");
  }
  deallocate(canonical);
  return sketch;
}

}  // namespace llbeta
