// SPDX-License-Identifier: LGPL-2.1-or-later
// Carries a device's times over to another clock, which runs at a slightly different rate.
//
// A line cannot arrive before its exposure has ended, and is due one line time after that. While
// lines arrive between those two moments, the offset between the clocks stays as it is, and so the
// timestamps have the device's own spacing. An early line proves the offset wrong, and corrects it
// at once. A late one may just have been held up, and so moves it only a little.
#pragma once

#include <optional>

#include "core/record.h"

namespace linescan {

class ClockFollower {
 public:
  // At the start, and for another clock. `zero_ns` is a guess of its reading at the device's time
  // 0, which the next line corrects in full.
  void restart(int64_t zero_ns);

  // Replaces the record's pts_ns and duration_ns by times on the clock, less `origin_ns`. Each line
  // lasts a microsecond at least, and begins no sooner than the last one ended. `arrival_ns` is
  // when it reached the host, however much later it was read.
  void stamp(LineRecord& record, int64_t arrival_ns, int64_t origin_ns);

  // The clock's reading less the device's.
  int64_t offset_ns() const { return offset_ns_; }
  // Of the last line stamped.
  int64_t end_ns() const { return end_ns_; }

 private:
  void steer(const LineRecord& record, int64_t arrival_ns);

  int64_t offset_ns_ = 0;
  std::optional<int64_t> last_device_ns_;
  int64_t end_ns_ = 0;
};

}  // namespace linescan
