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

// The state, if this row is a value to add to it in the default scheme with nothing to check.
[[gnu::always_inline]] inline SketchData *ready_state(FunctionCallInfo fcinfo) {
  if (unlikely(PG_ARGISNULL(kStateArg) || PG_ARGISNULL(kValueArg) ||
               !called_by_aggregate(fcinfo))) {
    return nullptr;
  }
  int precision = kDefaultPrecision;
  if (PG_NARGS() > kPrecisionArg) {
    if (PG_NARGS() > kSchemeArg || PG_ARGISNULL(kPrecisionArg)) {
      return nullptr;
    }
    precision = PG_GETARG_INT32(kPrecisionArg);
  }
  auto *state = reinterpret_cast<SketchData *>(PG_GETARG_POINTER(kStateArg));
  const Shape &shape = state->shape;
  return likely(shape.precision == precision && shape.scheme == Scheme::hll && shape.cap == kNoCap)
             ? state
             : nullptr;
}

// Out of line, so that the path for registers saves and restores next to nothing.
[[gnu::noinline]] Datum add_token(FunctionCallInfo fcinfo, Oid type, Word word) {
  return state_arg<SketchData>(fcinfo)->try_add_native(word)
             ? PG_GETARG_DATUM(kStateArg)
             : step_in_general<FlatState>(fcinfo, type);
}

template <Oid kType, KeyKind kKind, Word (*kHash)(Datum)>
[[gnu::always_inline]] inline Datum step(FunctionCallInfo fcinfo) {
  SketchData *state = ready_state(fcinfo);
  const Datum value = PG_GETARG_DATUM(kValueArg);
  constexpr bool kIsVarlena = kType == TEXTOID || kType == BYTEAOID;
  if (unlikely(state == nullptr || state->shape.key.kind != kKind ||
               (kIsVarlena && needs_detoast(value)) ||
               (kType == TEXTOID && !is_plain_collation(PG_GET_COLLATION())))) {
    return step_in_general<FlatState>(fcinfo, kType);
  }
  const Word word = kHash(value);
  if (!state->has_registers()) {
    return add_token(fcinfo, kType, word);
  }
  state->raise(cell_of(word, state->shape.precision));
  return PointerGetDatum(state);
}

template <typename Storage>
Datum combine(FunctionCallInfo fcinfo) {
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
  if (SketchData *state = ready_state(fcinfo)) {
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
