// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the frames that a source without records has lost, from their offsets or timestamps.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "core/record.h"

namespace linescan {

// With `automatic`, offsets that count frames or lines decide, and timestamps only without them.
enum class LossSigns { automatic, offsets, timestamps, none };

inline constexpr uint64_t unknown_offset = UINT64_MAX;

struct FrameStamps {
  uint64_t offset = unknown_offset;
  uint64_t offset_end = unknown_offset;
  uint64_t pts_ns = unknown_time;
  uint64_t duration_ns = unknown_time;
  size_t lines = 0;
  // The source itself says that the frame does not follow the last.
  bool is_discont = false;
};

class LossFinder {
 public:
  // In lines. A late frame may be mere jitter, which shows when the next one catches up. So its
  // `before_this` is empty, and the answer comes as the next one's `before_last`.
  struct Losses {
    uint64_t before_last = 0;
    std::optional<uint64_t> before_this = 0;
  };

  LossFinder() = default;
  // A whole frame has `height` lines. The rate is 0 if unknown or irregular.
  LossFinder(LossSigns signs, size_t height, double line_rate_hz)
      : signs_(signs),
        height_(height),
        period_ns_(line_rate_hz > 0 ? 1e9 * static_cast<double>(height) / line_rate_hz : 0) {}

  Losses add(const FrameStamps& frame);
  // Gives the answer that is still open. The next frame starts a stream.
  uint64_t finish();

 private:
  // Times are in frame periods.
  struct Suspect {
    double lateness = 0;
    // The least lateness that is no jitter, and how far two frames may differ by jitter.
    double threshold = 0;
    double margin = 0;
    // While little is known of the stream, only whole periods count.
    bool must_be_whole = false;
  };

  std::optional<uint64_t> lost_by_offsets(const FrameStamps& last, const FrameStamps& frame);
  std::optional<double> delay_between(const FrameStamps& last, const FrameStamps& frame) const;
  Losses lost_by_timestamps(const FrameStamps& last, const FrameStamps& frame);
  std::optional<Suspect> suspect_of(double delay) const;
  uint64_t settle(double next_delay);
  uint64_t lines_of(double frames) const;

  LossSigns signs_ = LossSigns::none;
  size_t height_ = 1;
  double period_ns_ = 0;

  std::optional<FrameStamps> last_;
  // The least by which the offsets have risen.
  uint64_t offset_step_ = unknown_offset;
  // Each of aravissrc's durations is the time since the frame before, and so its first is 0.
  bool durations_look_back_ = false;
  std::optional<Suspect> suspect_;
  // A ring: by how much each of the last intervals was too long, losses aside.
  std::array<double, 32> delays_{};
  size_t intervals_ = 0;
  // Of all intervals, which tells of a source that is a little slower than it says.
  double total_delay_ = 0;
  // How much the last run of short intervals has made up, and the most that any has of late. No
  // loss shortens an interval, so this is jitter alone.
  double caught_up_ = 0;
  double most_caught_up_ = 0;
};

}  // namespace linescan
