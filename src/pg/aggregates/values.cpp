// The transition and combine functions of llbeta_count(value) and llbeta_agg.
#include "pg/aggregates/key_types.hpp"
#include "pg/aggregates/state.hpp"
#include "pg/hashing/keys.hpp"

namespace llbeta {
namespace {

template <typename Storage>
[[gnu::noinline]] Datum step_in_general(FunctionCallInfo fcinfo, Oid type) {
  Shape shape = shape_args(fcinfo);
  if (PG_ARGISNULL(kValueArg)) {
    return state_unchanged(fcinfo);
  }
  if (const auto *earlier = state_arg<SketchData>(fcinfo)) {
    require_same_settings(earlier->shape, shape);
    shape.key = earlier->shape.key;
  }
  const Word word = word_for(shape, argument_hasher(fcinfo, type), PG_GETARG_DATUM(kValueArg));
  return Storage::template update<Sketch>(fcinfo, [&](Sketch &state) {
    state = state ? state : Sketch::empty(shape);
    state->shape.key = shape.key;
    state.add(word);
  });
}

// Whether the row has a value to add to a state that is the aggregate's own.
[[gnu::always_inline]] inline bool can_add_in_place(FunctionCallInfo fcinfo) {
  return likely(!PG_ARGISNULL(kStateArg)) && likely(!PG_ARGISNULL(kValueArg)) &&
         likely(called_by_aggregate(fcinfo));
}

// The precision that a call for the default scheme asks for; otherwise 0, which no state has.
[[gnu::always_inline]] inline int native_precision(FunctionCallInfo fcinfo) {
  return PG_NARGS() == kPrecisionArg                                ? kDefaultPrecision
         : PG_NARGS() == kSchemeArg && !PG_ARGISNULL(kPrecisionArg) ? PG_GETARG_INT32(kPrecisionArg)
                                                                    : 0;
}

// Out of line, so that the path for registers saves and restores next to nothing.
[[gnu::noinline]] Datum add_token(FunctionCallInfo fcinfo, Oid type, Word word) {
  return state_arg<SketchData>(fcinfo)->try_add_native(word)
             ? PG_GETARG_DATUM(kStateArg)
             : step_in_general<FlatState>(fcinfo, type);
}

template <Oid kType, KeyKind kKind, Word (*kHash)(Datum)>
[[gnu::always_inline]] inline Datum step_at(FunctionCallInfo fcinfo, int precision) {
  auto *state = reinterpret_cast<SketchData *>(PG_GETARG_POINTER(kStateArg));
  const Datum value = PG_GETARG_DATUM(kValueArg);
  constexpr bool kIsVarlena = kType == TEXTOID || kType == BYTEAOID;
  state->prefetch();
  if (unlikely(!state->shape.is_native(precision, kKind)) ||
      (kIsVarlena && unlikely(needs_detoast(value))) ||
      (kType == TEXTOID && unlikely(!is_plain_collation(PG_GET_COLLATION())))) {
    return step_in_general<FlatState>(fcinfo, kType);
  }
  if (kIsVarlena || kType == UUIDOID) {
    // Such a value usually lies in a table's page, where the rows to come lie just before it.
    __builtin_prefetch(DatumGetPointer(value - 512));
  }
  const Word word = kHash(value);
  if (unlikely(!state->has_registers())) {
    return add_token(fcinfo, kType, word);
  }
  state->raise(cell_of(word, precision));
  return PointerGetDatum(state);
}

template <Oid kType, KeyKind kKind, Word (*kHash)(Datum)>
[[gnu::always_inline]] inline Datum step(FunctionCallInfo fcinfo) {
  if (!can_add_in_place(fcinfo)) {
    return step_in_general<FlatState>(fcinfo, kType);
  }
  // The default gets a copy of its own, with constant shifts.
  return likely(PG_NARGS() == kPrecisionArg)
             ? step_at<kType, kKind, kHash>(fcinfo, kDefaultPrecision)
             : step_at<kType, kKind, kHash>(fcinfo, native_precision(fcinfo));
}

template <typename Storage>
Datum combine(FunctionCallInfo fcinfo) {
  check_calls_once(fcinfo);
  const auto *other = state_arg<SketchData>(fcinfo, 1);
  if (other == nullptr) {
    return state_unchanged(fcinfo);
  }
  return Storage::template update<Sketch>(fcinfo, [&](Sketch &state) {
    if (state) {
      require_same_settings(state->shape, other->shape);
    }
    state.merge(*other);
  });
}

}  // namespace

#define LLBETA_DEFINE_STEP(suffix, type, kind, hash) \
  LLBETA_SQL_FUNCTION(llbeta_value_step_##suffix) {  \
    return step<type, KeyKind::kind, hash>(fcinfo);  \
  }
LLBETA_FOR_EACH_KEY_TYPE(LLBETA_DEFINE_STEP)

LLBETA_SQL_FUNCTION(llbeta_value_step_anyelement) {
  auto *state = state_arg<SketchData>(fcinfo);
  if (can_add_in_place(fcinfo) &&
      state->shape.is_native(native_precision(fcinfo), state->shape.key.kind)) {
    Hasher &hasher = argument_hasher(fcinfo);
    const Word word = hasher.hash(PG_GETARG_DATUM(kValueArg));
    if (hasher.key == state->shape.key && state->try_add_native(word)) {
      return PointerGetDatum(state);
    }
  }
  return step_in_general<InternalState>(fcinfo, InvalidOid);
}

LLBETA_SQL_FUNCTION(llbeta_value_combine_flat) { return combine<FlatState>(fcinfo); }

LLBETA_SQL_FUNCTION(llbeta_value_combine_internal) { return combine<InternalState>(fcinfo); }

}  // namespace llbeta
