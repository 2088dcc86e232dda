#include "pg/batch/expressions/zone_offsets.hpp"

extern "C" {
#include <utils/builtins.h>
#include <utils/timestamp.h>
}

namespace llbeta {

TimestampTz next_clock_change(const pg_tz *zone, TimestampTz after) {
  constexpr int64 kEpoch = int64{POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE} * SECS_PER_DAY;
  const pg_time_t second = floor_divide(after, USECS_PER_SEC) + kEpoch;
  pg_time_t change = 0;
  long offset = 0;
  int is_summer = 0;
  const int found =
      pg_next_dst_boundary(&second, &offset, &is_summer, &change, &offset, &is_summer, zone);
  if (found == 0) {
    return DT_NOEND;
  }
  return found > 0 && change > second ? (change - kEpoch) * USECS_PER_SEC : after + 1;
}

ZoneOffsets *ZoneOffsets::of_session() { return make<ZoneOffsets>(session_timezone, 0); }

// Any other name may be an abbreviation, whose meaning is in a table of its own.
const pg_tz *listable_zone(Datum name) {
  const char *spelling = text_to_cstring(DatumGetTextPP(name));
  const bool is_zone = strchr(spelling, '/') != nullptr || pg_strcasecmp(spelling, "UTC") == 0;
  return is_zone ? pg_tzset(spelling) : nullptr;
}

ZoneOffsets *ZoneOffsets::named(Datum name) {
  const pg_tz *zone = listable_zone(name);
  return zone != nullptr ? make<ZoneOffsets>(zone, name) : nullptr;
}

int32 ZoneOffsets::seconds_at(TimestampTz time) const {
  const Datum instant = TimestampTzGetDatum(time);
  const Datum local = name_ != 0 ? DirectFunctionCall2(timestamptz_zone, name_, instant)
                                 : DirectFunctionCall1(timestamptz_timestamp, instant);
  return static_cast<int32>((DatumGetTimestamp(local) - time) / USECS_PER_SEC);
}

bool ZoneOffsets::learn(Period &period, TimestampTz time) {
  // Times that are scattered over centuries would evict each other faster than they repay this.
  if (++misses_ > kPeriods && misses_ % 64 != 0) {
    return false;
  }
  const TimestampTz first = time & ~((int64{1} << kPeriodBits) - 1);
  const TimestampTz last = first + (int64{1} << kPeriodBits) - 1;
  const TimestampTz change = next_clock_change(zone_, first);
  const int32 before = seconds_at(first);
  const int32 after = seconds_at(last);
  const bool is_regular = change > last
                              ? before == after
                              : next_clock_change(zone_, change) > last &&
                                    seconds_at(change - 1) == before && seconds_at(change) == after;
  period = {change, before, after, tag_of(time), is_regular};
  return true;
}

}  // namespace llbeta
