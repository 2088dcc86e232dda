// The working form of a sketch: a set of tokens while it is small, then one byte a register.
#pragma once

#include "core/sketch/kernels.hpp"
#include "core/sketch/token.hpp"

namespace llbeta {

// One flat block with no pointers, so that a host can copy it as it would any value.
struct SketchData {
  u32 host_header;  // the host's to use; the core ignores it
  u32 slot_count;   // 0 once registers are in use
  u32 token_count;
  u16 unused;
  Shape shape;

  bool has_registers() const { return slot_count == 0; }
  bool is_empty() const { return !has_registers() && token_count == 0; }
  size_t byte_size() const {
    return sizeof *this + (has_registers() ? shape.register_count() : slot_count * sizeof(Token));
  }

  u8 *registers() { return reinterpret_cast<u8 *>(this + 1); }
  const u8 *registers() const { return reinterpret_cast<const u8 *>(this + 1); }
  Token *slots() { return reinterpret_cast<Token *>(this + 1); }
  const Token *slots() const { return reinterpret_cast<const Token *>(this + 1); }

  // A store that is seldom made beats a maximum: later loads may have to wait for its address.
  void raise(Cell cell) {
    if (__builtin_expect(cell.value > registers()[cell.index], 0)) {
      registers()[cell.index] = cell.value;
    }
  }

  // For sketches that are still filling, where whether a register rises is too hard to predict.
  void raise_without_branch(Cell cell) {
    registers()[cell.index] = std::max(registers()[cell.index], cell.value);
  }

  // With many groups the block is cold. This fetches a list's cache lines together, not in turn.
  [[gnu::always_inline]] void prefetch() const {
    __builtin_prefetch(reinterpret_cast<const u8 *>(this) + 64);
    __builtin_prefetch(reinterpret_cast<const u8 *>(this) + 128);
    __builtin_prefetch(reinterpret_cast<const u8 *>(this) + 192);
  }

  // These two return false, having changed nothing, when the block must grow first.
  bool try_add(Word word) {
    if (has_registers()) {
      raise(shape.cell(word));
      return true;
    }
    return try_insert(token_of(word, shape), token_identity_shift(shape));
  }
  // The short cut for scheme hll with no cap.
  [[gnu::always_inline]] bool try_add_native(Word word) {
    if (has_registers()) {
      raise(cell_of(word, shape.precision));
      return true;
    }
    const Token token = low_token(word);
    if (slot_count > kLongestList) {
      return try_insert(token, 0);
    }
    return list_holds(token) || try_put(token, token_count);
  }

  template <typename Visit>
  void for_each_token(Visit visit) const {
    // Gathered first, since which slots are in use is too hard to predict for a branch.
    constexpr u32 kStep = 128;
    for (u32 start = 0; start < slot_count; start += kStep) {
      check_interrupts_at(start + kStep - 1);
      Token found[kStep];
      u32 count = 0;
      for (u32 slot = start; slot < std::min(start + kStep, slot_count); ++slot) {
        found[count] = slots()[slot];
        count += slots()[slot] != 0 ? 1 : 0;
      }
      for (u32 index = 0; index < count; ++index) {
        visit(found[index]);
      }
    }
  }

  // A few tokens are a plain list, which fills up and touches the fewest cache lines. More are a
  // hash table, which stays half empty.
  static constexpr u32 kLongestList = 64;
  static u32 tokens_that_fit(u32 slots) { return slots <= kLongestList ? slots : slots / 2; }

 private:
  bool try_insert(Token token, int identity_shift) {
    const Token identity = token >> identity_shift;
    const bool is_list = slot_count <= kLongestList;
    u32 slot = is_list ? 0 : home_slot(identity, slot_count);
    while (is_list ? slot < token_count : slots()[slot] != 0) {
      if (slots()[slot] >> identity_shift == identity) {
        slots()[slot] = std::max(slots()[slot], token);
        return true;
      }
      slot = !is_list && slot + 1 == slot_count ? 0 : slot + 1;
    }
    return try_put(token, slot);
  }

  // It looks at every slot, four at a time, as stopping early would be hard to predict.
  bool list_holds(Token token) const {
    using Four = Token __attribute__((vector_size(4 * sizeof(Token))));
    auto matches = load<Four>(slots() + slot_count - 4) == token;
    for (u32 slot = 0; slot + 4 < slot_count; slot += 4) {
      matches |= load<Four>(slots() + slot) == token;
    }
    const auto halves = load<std::array<u64, 2>>(&matches);
    return (halves[0] | halves[1]) != 0;
  }

  bool try_put(Token token, u32 slot) {
    if (token_count >= tokens_that_fit(slot_count) || token_count >= shape.token_limit()) {
      return false;
    }
    slots()[slot] = token;
    ++token_count;
    return true;
  }
};
static_assert(sizeof(SketchData) == 24);

// A handle that swaps the block for another when it must grow or fold.
class Sketch {
 public:
  Sketch() = default;
  static Sketch empty(const Shape &shape, u32 expected_tokens = 0);
  // The size of a block with room for that many.
  static size_t bytes_for_tokens(u32 count);
  static Sketch with_zero_registers(const Shape &shape);
  static Sketch copy_of(const SketchData &data);
  // Frees the block when it is replaced.
  static Sketch adopt(SketchData *data) { return {data, true}; }
  // Changes the block in place, but leaves the freeing to its owner.
  static Sketch borrow(SketchData *data) { return {data, false}; }

  explicit operator bool() const { return data_ != nullptr; }
  SketchData *get() const { return data_; }
  SketchData *operator->() const { return data_; }
  SketchData &operator*() const { return *data_; }

  void add(Word word) {
    if (!data_->try_add(word)) {
      grow_and_add(word);
    }
  }

  // A null handle counts as empty, and takes the other's shape.
  void merge(const SketchData &other);
  // Readies the sketch to `add` the words of that many tokens from a sketch of another shape.
  void prepare_for_tokens(const Shape &other, u32 count);

  // `shape` is no finer than the present one in any respect.
  void coarsen(const Shape &shape);
  // Fails if the sketch is coarser already.
  void reduce(int precision);
  void use_registers();
  void release();

 private:
  Sketch(SketchData *data, bool owned) : data_(data), owned_(owned) {}

  void grow_and_add(Word word);
  void move_into(Sketch fresh);
  void absorb(const SketchData &other);

  SketchData *data_ = nullptr;
  bool owned_ = false;
};

// The registers' histogram, which a small sketch works out from its tokens.
Histogram histogram_of(const SketchData &sketch);

// Allocates token_count tokens in ascending order.
Token *sorted_tokens(const SketchData &sketch);

}  // namespace llbeta
