// A time zone's offset from UTC at any instant, remembered between its clock changes.
#pragma once

#include "pg/batch/expressions/evaluator.hpp"

extern "C" {
#include <datatype/timestamp.h>
#include <pgtime.h>
}

namespace llbeta {

// About 4,500 years either side of 2000, where no sum of ours overflows or leaves the type's range.
inline bool is_ordinary_time(Timestamp time) {
  return static_cast<u64>(time + (int64{1} << 57)) < u64{1} << 58;
}

constexpr int64 floor_divide(int64 value, int64 divisor) {
  return (value - (value < 0 ? divisor - 1 : 0)) / divisor;
}

// The zone's first clock change after an ordinary time: DT_NOEND if there is none, and the next
// microsecond if that is not known.
TimestampTz next_clock_change(const pg_tz *zone, TimestampTz after);

// Null for a name whose clock changes we cannot list.
const pg_tz *listable_zone(Datum name);

class ZoneOffsets {
 public:
  static ZoneOffsets *of_session();
  // Null unless the zone is listable.
  static ZoneOffsets *named(Datum name);

  ZoneOffsets(const pg_tz *zone, Datum name) : zone_(zone), name_(name) {}

  // In microseconds, for an ordinary time. False if PostgreSQL must be asked instead.
  bool find(TimestampTz time, int64 &offset) {
    Period &period = periods_[static_cast<u64>(time >> kPeriodBits) % kPeriods];
    if (unlikely(period.tag != tag_of(time)) && !learn(period, time)) {
      return false;
    }
    offset = (time < period.change ? period.before : period.after) * USECS_PER_SEC;
    return period.is_regular;
  }

 private:
  static constexpr int kPeriodBits = 40;  // 12.7 days
  static constexpr size_t kPeriods = 2048;

  // It is regular if the clock changes at most once in it.
  struct Period {
    TimestampTz change;
    int32 before;
    int32 after;
    u32 tag;
    bool is_regular;
  };

  static u32 tag_of(TimestampTz time) { return static_cast<u32>(time >> kPeriodBits) | 1U << 31; }
  bool learn(Period &period, TimestampTz time);
  int32 seconds_at(TimestampTz time) const;

  const pg_tz *zone_;
  Datum name_;  // 0 for the session's zone
  u64 misses_ = 0;
  Period periods_[kPeriods] = {};
};

}  // namespace llbeta
