// The kernel for `=`, `<>`, IN and NOT IN, where equality is that of the bytes.
#include "pg/batch/expressions/comparison.hpp"
#include "pg/hashing/array_elements.hpp"

extern "C" {
#include <access/detoast.h>
#include <port/pg_bitutils.h>
#include <utils/lsyscache.h>
}

namespace llbeta {
namespace {

// A few members are all compared, without a branch. More are a hash table.
class CodeSet {
 public:
  explicit CodeSet(int most)
      : is_list_(most <= kLongestList),
        mask_(is_list_ ? kLongestList - 1 : pg_nextpower2_32(2 * most) - 1),
        members_(allocate_zeroed<Member>(size_t{mask_} + 1)) {}

  // `string` is a long string's bytes.
  void add(Code code, Bytes string = {}) {
    Member *member = is_list_ ? &members_[count_++] : &find(code, string);
    *member = {code, string, true};
    longest_ = std::max(longest_, string.size);
  }

  [[gnu::always_inline]] bool contains(Code code) const {
    if (!is_list_) {
      return find(code, {}).is_used;
    }
    bool found = false;
    for (int index = 0; index < count_; ++index) {
      found |= members_[index].code == code;
    }
    return found;
  }

  bool contains_long(Bytes string) const {
    if (string.size > longest_) {
      return false;
    }
    return is_list_ ? std::any_of(
                          members_, members_ + count_,
                          [&](const Member &each) { return each.string.text() == string.text(); })
                    : find(Code::of_string(string), string).is_used;
  }

  size_t longest_string() const { return std::max(longest_, Code::kLongestExact); }

 private:
  static constexpr int kLongestList = 8;

  struct Member {
    Code code;
    Bytes string;
    bool is_used;
  };

  Member &find(Code code, Bytes string) const {
    for (u32 slot = finish_hash(mix_hash(mix_hash(0, code.low), code.high));; ++slot) {
      Member &member = members_[slot & mask_];
      if (!member.is_used || (member.code == code && member.string.text() == string.text())) {
        return member;
      }
    }
  }

  bool is_list_;
  u32 mask_;
  Member *members_;
  int count_ = 0;
  size_t longest_ = 0;
};

class Membership final : public Predicate {
 public:
  Membership(Evaluation &evaluation, const Comparison &comparison)
      : evaluation_(evaluation),
        comparison_(comparison),
        value_(compile_expression(evaluation, comparison.value)),
        constant_(evaluation, comparison.constant) {}

  Selection narrow(const Batch &batch, Selection rows, Row *into) override {
    if (rows.count == 0) {
      return rows;
    }
    const Column &column = value_->evaluate(batch, rows);
    // A literal's members serve every scan, since a rescan may have fewer rows than there are
    // those.
    const bool is_literal = IsA(comparison_.constant, Const);
    if (constant_.refresh() && (!is_literal || set_ == nullptr)) {
      in_context(is_literal ? evaluation_.node()->state->es_query_cxt : evaluation_.scan_memory(),
                 [&] { collect_members(); });
    }
    if (constant_.is_null() || (comparison_.is_negated && has_null_member_)) {
      return {into, 0};
    }
    if (comparison_.is_negated && has_no_members_) {
      return rows;  // even NULL is in no empty list
    }
    rows = column.not_null(rows, into);
    const CodeSet set = *set_;
    const auto where = [&, negated = comparison_.is_negated](auto is_member) {
      return rows.where(into, [&](Row row) { return is_member(column.values[row]) != negated; });
    };
    const Equality equality = comparison_.equality;
    if (equality == Equality::integer) {
      return where([&, read = read_](Datum value) { return set.contains(code_of(read(value))); });
    }
    if (equality == Equality::uuid) {
      return where([&](Datum value) { return set.contains(Code::of_uuid(value)); });
    }
    return where([&](Datum value) {
      return unlikely(needs_detoast(value)) ? contains_toasted(value)
                                            : contains(set, compared_bytes(value, equality));
    });
  }

 private:
  static Code code_of(int64 integer) { return {static_cast<u64>(integer), 0}; }

  [[gnu::always_inline]] static bool contains(const CodeSet &set, Bytes string) {
    return likely(string.size <= Code::kLongestExact) ? set.contains(Code::of_short_string(string))
                                                      : set.contains_long(string);
  }

  [[gnu::noinline]] bool contains_toasted(Datum value) const {
    CHECK_FOR_INTERRUPTS();
    if (comparison_.equality == Equality::string &&
        toast_raw_datum_size(value) - VARHDRSZ > set_->longest_string()) {
      return false;
    }
    return evaluation_.with_row_memory(
        [&] { return contains(*set_, compared_bytes(value, comparison_.equality)); });
  }

  void collect_members() {
    if (comparison_.equality == Equality::integer) {
      read_ = IntegerReader(get_typlen(exprType(as_node(comparison_.value))));
    }
    if (constant_.is_null()) {
      return;
    }
    if (!comparison_.is_list) {
      set_ = make<CodeSet>(1);
      add_member(constant_.value(), get_typlen(exprType(as_node(comparison_.constant))));
      return;
    }
    ArrayType *array = DatumGetArrayTypeP(constant_.value());
    ArrayMetaState layout{};
    layout.element_type = ARR_ELEMTYPE(array);
    get_typlenbyvalalign(layout.element_type, &layout.typlen, &layout.typbyval, &layout.typalign);
    const int count = ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
    set_ = make<CodeSet>(count);
    has_no_members_ = count == 0;
    has_null_member_ = array_contains_nulls(array);
    for_each_element(array, &layout, [&](Datum member, bool is_null) {
      if (!is_null) {
        add_member(member, layout.typlen);
      }
    });
  }

  void add_member(Datum member, int length) {
    if (comparison_.equality == Equality::integer) {
      set_->add(code_of(IntegerReader(length)(member)));
    } else if (comparison_.equality == Equality::uuid) {
      set_->add(Code::of_uuid(member));
    } else {
      const Bytes string = compared_bytes(member, comparison_.equality);
      set_->add(Code::of_string(string), string.size > Code::kLongestExact ? string : Bytes{});
    }
  }

  Evaluation &evaluation_;
  Comparison comparison_;
  Expression *value_;
  ScanConstant constant_;
  IntegerReader read_{sizeof(int64)};
  CodeSet *set_ = nullptr;
  bool has_no_members_ = false;
  bool has_null_member_ = false;
};

}  // namespace

Predicate *compile_membership(Evaluation &evaluation, const Comparison &comparison) {
  return make<Membership>(evaluation, comparison);
}

}  // namespace llbeta
