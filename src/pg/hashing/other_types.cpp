// Enums, the rarer built-in types, and the types of other extensions.
#include "pg/hashing/containers.hpp"

extern "C" {
#include <access/nbtree.h>
#include <catalog/pg_collation.h>
#include <tsearch/ts_type.h>
#include <utils/builtins.h>
#include <utils/formatting.h>
#include <utils/lsyscache.h>
#include <utils/typcache.h>
}

namespace llbeta {
namespace {

struct OtherDetail {
  FmgrInfo helper;  // the type's output or hash function
  int16 length;
  bool by_value;
};

Word hash_and_free(char *text) {
  const Word word = hash_bytes(bytes_of_cstring(text));
  pfree(text);
  return word;
}

Word hash_output(Datum value, Hasher &self) {
  return hash_and_free(OutputFunctionCall(&self.detail_as<OtherDetail>().helper, value));
}

Word hash_image(Datum value, Hasher &self) {
  const auto &detail = self.detail_as<OtherDetail>();
  if (detail.length < 0) {
    return hash_varlena(value);
  }
  const void *image = detail.by_value ? static_cast<void *>(&value) : DatumGetPointer(value);
  return hash_bytes(Bytes::of(image, detail.length));
}

Word hash_by_extended_function(Datum value, Hasher &self) {
  return hash_integer<int64>(FunctionCall2Coll(&self.detail_as<OtherDetail>().helper,
                                               self.collation, value, Int64GetDatum(0)));
}

Word hash_by_function(Datum value, Hasher &self) {
  return hash_integer<int32>(
      FunctionCall1Coll(&self.detail_as<OtherDetail>().helper, self.collation, value));
}

Word already_hashed(Datum value) { return DatumGetInt64(value); }

Word hash_citext(Datum value) { return hash_without_case(bytes_of(value)); }

// Its equality ignores weights and prefix marks.
Word hash_tsquery(Datum value) {
  TSQuery query = DatumGetTSQuery(value);
  HashChain chain;
  for (const QueryItem *item = GETQUERY(query); item != GETQUERY(query) + query->size; ++item) {
    if (item->type == QI_VAL) {
      const QueryOperand &operand = item->qoperand;
      chain.add(hash_bytes(Bytes::of(GETOPERAND(query) + operand.distance, operand.length)));
    } else {
      const QueryOperator &node = item->qoperator;
      chain.add(node.oper << 16 | (node.oper == OP_PHRASE ? static_cast<u16>(node.distance) : 0));
    }
  }
  return chain.result();
}

// A count of dimensions, then one corner for a point or two, in either order, for a box.
Word hash_cube(Datum value) {
  const Bytes cube = bytes_of(value);
  const size_t dimensions = low_bits(load<u32>(cube.data), 31);
  const u8 *near = cube.data + sizeof(u32);
  const u8 *far = cube.data + cube.size - dimensions * sizeof(double);
  HashChain chain;
  for (size_t offset = 0; offset < dimensions * sizeof(double); offset += sizeof(double)) {
    const auto a = load<double>(near + offset);
    const auto b = load<double>(far + offset);
    chain.add(canonical_bits(std::min(a, b)));
    chain.add(canonical_bits(std::max(a, b)));
  }
  return chain.result();
}

// Two floats, then four bytes of significant digits and certainty marks.
Word hash_seg(Datum value) {
  const char *segment = DatumGetPointer(value);
  HashChain chain;
  chain.add(canonical_bits(load<float>(segment)));
  chain.add(canonical_bits(load<float>(segment + 4)));
  chain.add(load<u32>(segment + 8));
  return chain.result();
}

struct KnownType {
  std::string_view name;
  int16 length;
  KeyKind kind;
  Hasher::Function function;
};

constexpr KnownType kKnownTypes[] = {
    {"citext", -1, KeyKind::citext, stateless<hash_citext>},
    {"hll_hashval", 8, KeyKind::hll_hashval, stateless<already_hashed>},
    {"llbeta_integer", 8, KeyKind::integer, stateless<hash_widened_integer>},
    {"tsquery", -1, KeyKind::other, stateless<hash_tsquery>},
    {"tsvector", -1, KeyKind::other, hash_output},
    {"ltree", -1, KeyKind::other, hash_output},
    {"cube", -1, KeyKind::other, stateless<hash_cube>},
    {"seg", 12, KeyKind::other, stateless<hash_seg>},
};

// Whether equal values have equal bytes.
bool is_equal_by_image(const TypeCacheEntry &type, Oid collation) {
  if (type.typlen < -1) {
    return false;
  }
  if (type.eq_opr_finfo.fn_addr == int8eq) {
    return true;
  }
  return OidIsValid(type.btree_opf) &&
         declares_equal_images(type.btree_opf, type.btree_opintype, collation);
}

[[noreturn]] void fail_uncountable(Oid type, const char *lack) {
  const char *target = type == JSONOID ? "jsonb" : "text";
  ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
          errmsg("cannot count values of type %s, which has no %s", format_type_be(type), lack),
          errhint("Cast the value to %s.", target));
  pg_unreachable();
}

void choose_by_operator_class(Hasher &hasher) {
  const TypeCacheEntry *type =
      lookup_type_cache(hasher.type, TYPECACHE_EQ_OPR_FINFO | TYPECACHE_BTREE_OPFAMILY |
                                         TYPECACHE_HASH_PROC | TYPECACHE_HASH_EXTENDED_PROC);
  if (!OidIsValid(type->eq_opr)) {
    fail_uncountable(hasher.type, "equality");
  }
  if (is_equal_by_image(*type, hasher.collation)) {
    hasher.function = hash_image;
    return;
  }
  const bool is_extended = OidIsValid(type->hash_extended_proc);
  if (!is_extended && !OidIsValid(type->hash_proc)) {
    fail_uncountable(hasher.type, "hash function");
  }
  fmgr_info_cxt(is_extended ? type->hash_extended_proc : type->hash_proc,
                &hasher.detail_as<OtherDetail>().helper, hasher.context);
  hasher.function = is_extended ? hash_by_extended_function : hash_by_function;
}

}  // namespace

// citext's equality lowers by the database's collation, whatever the column's.
Word hash_without_case(Bytes text) {
  return hash_and_free(str_tolower(text.text().data(), text.size, DEFAULT_COLLATION_OID));
}

bool declares_equal_images(Oid family, Oid type, Oid collation) {
  const Oid declaration = get_opfamily_proc(family, type, type, BTEQUALIMAGE_PROC);
  return OidIsValid(declaration) &&
         DatumGetBool(OidFunctionCall1Coll(declaration, collation, ObjectIdGetDatum(type)));
}

Hasher *new_image_hasher(Oid type, MemoryContext context) {
  auto *hasher = new (MemoryContextAlloc(context, sizeof(Hasher)))
      Hasher{hash_image, {KeyKind::other}, getBaseType(type), InvalidOid, context, nullptr};
  auto &detail = hasher->new_detail<OtherDetail>();
  get_typlenbyval(type, &detail.length, &detail.by_value);
  hasher->key.fingerprint = static_cast<u16>(detail.length);
  return hasher;
}

void choose_other_hash(Hasher &hasher) {
  auto &detail = hasher.new_detail<OtherDetail>();
  get_typlenbyval(hasher.type, &detail.length, &detail.by_value);
  const std::string_view name = base_type_name(hasher.type);
  KeyKind kind = KeyKind::other;
  if (type_is_enum(hasher.type)) {
    // By its label, since a restore changes its OID.
    hasher.function = hash_output;
    kind = KeyKind::enumeration;
  }
  for (const KnownType &known : kKnownTypes) {
    if (known.name == name && known.length == detail.length) {
      hasher.function = known.function;
      kind = known.kind;
    }
  }
  const auto fingerprint = static_cast<u16>(hash_bytes(Bytes::of(name.data(), name.size())));
  hasher.key = {kind, kind == KeyKind::other ? fingerprint : u16{0}};

  if (hasher.function == nullptr) {
    choose_by_operator_class(hasher);
  } else if (hasher.function == hash_output) {
    Oid output = InvalidOid;
    bool is_varlena = false;
    getTypeOutputInfo(hasher.type, &output, &is_varlena);
    fmgr_info_cxt(output, &detail.helper, hasher.context);
  }
}

}  // namespace llbeta
