// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/display_clock.h"

#include <chrono>
#include <cmath>
#include <utility>

#include "core/record.h"

namespace linescan {

bool DisplayClock::is_due(uint64_t pts_ns) {
  // Timestamps are rounded, so a line that belongs on the grid may fall just short of it.
  constexpr double tolerance_ns = 100;
  const uint64_t time_ns =
      pts_ns != unknown_time
          ? pts_ns
          : std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
  if (!origin_ns_ || time_ns < *origin_ns_) {
    origin_ns_ = time_ns;
    shown_period_ = -1;
  }
  const double period =
      std::floor((static_cast<double>(time_ns - *origin_ns_) + tolerance_ns) * rate_hz_ / 1e9);
  return std::exchange(shown_period_, period) != period;
}

}  // namespace linescan
