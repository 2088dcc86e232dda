// Kernels for the functions that put a timestamp in a bucket or in a time zone.
#pragma once

#include "pg/batch/expressions/expression.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace llbeta {

inline bool is_time_type(Oid type) {
  return type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID;
}

// A call of such a function, whose other arguments are the same for every row.
struct TimeFunction {
  enum Kind : u8 { kTruncate, kBin, kDate, kLocalTime };
  enum Zone : u8 { kNoZone, kSessionZone, kNamedZone };

  // False if the expression is not one.
  static TimeFunction of(Expr *expression);
  explicit operator bool() const { return call != nullptr; }
  Expr *time() const { return nth<Expr>(call->args, time_position); }

  // About how many microseconds share a result, or 0 if that is not known.
  double bucket_width() const;

  const FuncExpr *call;
  Kind kind;
  int time_position;
  Zone zone;
  int zone_position;
};

Expression *compile_time_function(Evaluation &evaluation, const TimeFunction &function);

// The results of a function for the days that it has met in this scan.
class DayResults {
 public:
  explicit DayResults(Evaluation &evaluation) : evaluation_(evaluation) {}

  // Comes before each batch.
  void prepare() {
    if (evaluation_.is_new_scan(scan_)) {
      in_context(evaluation_.scan_memory(), [&] { entries_ = allocate_zeroed<Entry>(kDays); });
    }
  }

  template <typename Compute>
  NullableDatum result_for(int32 day, Compute compute) {
    Entry &entry = entries_[static_cast<u32>(day) % kDays];
    if (unlikely(entry.day != day || !entry.is_known)) {
      const NullableDatum result = compute();
      entry = {result.value, day, result.isnull, true};
    }
    return {entry.value, entry.is_null};
  }

 private:
  static constexpr size_t kDays = 4096;

  struct Entry {
    Datum value;
    int32 day;
    bool is_null;
    bool is_known;
  };

  Evaluation &evaluation_;
  u64 scan_ = 0;
  Entry *entries_ = nullptr;
};

}  // namespace llbeta
