// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/record.h"

#include "core/statistics.h"

namespace linescan {

LineRecord lost_record(const LineRecord& before, const LineRecord& after, uint64_t step,
                       uint64_t steps) {
  const auto between = [&](auto LineRecord::*counter, auto unknown, uint64_t at) {
    const bool is_known = before.*counter != unknown && after.*counter != unknown;
    const double share = static_cast<double>(at) / static_cast<double>(steps);
    return is_known ? counter_between(before.*counter, after.*counter, share) : unknown;
  };
  const auto pts_at = [&](uint64_t at) { return between(&LineRecord::pts_ns, unknown_time, at); };
  LineRecord record{
      .line_number = before.line_number + step,
      .device_time_ns = between(&LineRecord::device_time_ns, unknown_time, step),
      .encoder_position = between(&LineRecord::encoder_position, unknown_position, step),
      .inputs = before.inputs,
      .flags = LineRecord::filled,
      .pts_ns = pts_at(step)};
  if (record.pts_ns != unknown_time && after.pts_ns >= before.pts_ns)
    record.duration_ns = pts_at(step + 1) - record.pts_ns;
  return record;
}

}  // namespace linescan
