// The moving-aggregate functions, which PostgreSQL uses when the start of a frame moves. It removes
// rows in the order in which they entered.
#include "core/estimate/estimators.hpp"
#include "core/window/sketch_queue.hpp"
#include "core/window/sliding_count.hpp"
#include "pg/aggregates/state.hpp"
#include "pg/hashing/keys.hpp"

namespace llbeta {
namespace {

template <typename Contents>
struct Frame {
  Contents contents;
  // Of the values in the frame, while there are any.
  Shape shape;
};

using QueueFrame = Frame<SketchQueue>;
using CountFrame = Frame<SlidingCount>;

// A moving transition function may not return NULL, so even a NULL row makes a state.
template <typename State, typename... Arguments>
State &frame_arg(FunctionCallInfo fcinfo, Arguments... arguments) {
  MemoryContext context = aggregate_context(fcinfo);
  if (auto *frame = state_arg<State>(fcinfo)) {
    return *frame;
  }
  return *new (MemoryContextAlloc(context, sizeof(State)))
      State{decltype(State::contents)(arguments...), {}};
}

template <typename Contents>
Word entering_word(FunctionCallInfo fcinfo, Frame<Contents> &frame, const Shape &asked) {
  if (frame.contents.empty()) {
    frame.shape = asked;
  }
  require_same_settings(frame.shape, asked);
  return word_for(frame.shape, argument_hasher(fcinfo), PG_GETARG_DATUM(kValueArg));
}

Sketch union_of_frame(FunctionCallInfo fcinfo) {
  const auto *frame = state_arg<QueueFrame>(fcinfo);
  return frame == nullptr ? Sketch() : frame->contents.union_of_all();
}

}  // namespace

LLBETA_SQL_FUNCTION(llbeta_queue_push_sketch) {
  auto &frame = frame_arg<QueueFrame>(fcinfo);
  if (!PG_ARGISNULL(kValueArg)) {
    const Bytes stored = bytes_arg(fcinfo, kValueArg);
    in_context(aggregate_context(fcinfo), [&] { frame.contents.push(stored); });
  }
  PG_RETURN_POINTER(&frame);
}

LLBETA_SQL_FUNCTION(llbeta_queue_push_value) {
  const Shape asked = shape_args(fcinfo);
  auto &frame = frame_arg<QueueFrame>(fcinfo);
  if (!PG_ARGISNULL(kValueArg)) {
    const Word word = entering_word(fcinfo, frame, asked);
    Sketch single = Sketch::empty(frame.shape);
    single.add(word);
    const Bytes stored = encode(*single);
    in_context(aggregate_context(fcinfo), [&] { frame.contents.push(stored); });
  }
  PG_RETURN_POINTER(&frame);
}

LLBETA_SQL_FUNCTION(llbeta_queue_pop) {
  auto &frame = frame_arg<QueueFrame>(fcinfo);
  if (!PG_ARGISNULL(kValueArg)) {
    in_context(aggregate_context(fcinfo), [&] { frame.contents.pop(); });
  }
  PG_RETURN_POINTER(&frame);
}

LLBETA_SQL_FUNCTION(llbeta_queue_final_sketch) {
  return return_sketch(fcinfo, union_of_frame(fcinfo));
}

LLBETA_SQL_FUNCTION(llbeta_queue_final_count) {
  Sketch sketch = union_of_frame(fcinfo);
  const double count = sketch ? estimate(*sketch) : 0;
  sketch.release();
  PG_RETURN_INT64(rounded_count(count));
}

LLBETA_SQL_FUNCTION(llbeta_sliding_add) {
  const Shape asked = shape_args(fcinfo);
  auto &frame = frame_arg<CountFrame>(fcinfo, asked.precision);
  if (!PG_ARGISNULL(kValueArg)) {
    const Word word = entering_word(fcinfo, frame, asked);
    if (frame.contents.precision() != asked.precision) {
      frame.contents.restart(asked.precision);
    }
    in_context(aggregate_context(fcinfo), [&] { frame.contents.add(word); });
  }
  PG_RETURN_POINTER(&frame);
}

LLBETA_SQL_FUNCTION(llbeta_sliding_remove) {
  auto &frame = frame_arg<CountFrame>(fcinfo, kDefaultPrecision);
  if (!PG_ARGISNULL(kValueArg)) {
    frame.contents.remove(argument_hasher(fcinfo).hash(PG_GETARG_DATUM(kValueArg)));
  }
  PG_RETURN_POINTER(&frame);
}

LLBETA_SQL_FUNCTION(llbeta_sliding_final) {
  const auto *frame = state_arg<CountFrame>(fcinfo);
  PG_RETURN_INT64(frame == nullptr ? 0 : rounded_count(frame->contents.estimate()));
}

}  // namespace llbeta
