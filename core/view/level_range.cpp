// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/view/level_range.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace linescan {

double full_scale_of(const StreamInfo& stream, unsigned bits) {
  return bits == 0 ? stream.full_scale()
                   : std::min(stream.line.full_scale(), std::ldexp(1, static_cast<int>(bits)) - 1);
}

LevelRange RangeFollower::follow(const LevelRange& seen, uint64_t pts_ns) {
  constexpr double time_constant_s = 1;
  constexpr double untimed_step_s = 1.0 / 30;
  const bool is_timed = pts_ns != unknown_time && pts_ns >= pts_ns_;
  const double step_s = is_timed ? static_cast<double>(pts_ns - pts_ns_) / 1e9 : untimed_step_s;
  const double share = -std::expm1(-step_s / time_constant_s);
  const LevelRange old = range_.value_or(seen);
  pts_ns_ = pts_ns;
  return range_.emplace(LevelRange{std::min(seen.low, std::lerp(old.low, seen.low, share)),
                                   std::max(seen.high, std::lerp(old.high, seen.high, share))});
}

void RangeSampler::add(const ConstLines& lines) {
  constexpr size_t most_pixels = 16384;
  const LineFormat& format = lines.format;
  const size_t pixels = lines.rows() * format.width;
  // A step that shares a factor with the width would see the same few columns in every row.
  size_t step = pixels / most_pixels + 1;
  while (std::gcd(step, format.width) != 1)
    ++step;

  with_sample_type(format, [&]<typename Sample>(Sample) {
    for (size_t pixel = 0; pixel < pixels; pixel += step) {
      const size_t y = pixel / format.width;
      if (lines.records[y].is_filled())
        continue;
      const size_t first = pixel % format.width * format.channels();
      for (const float level : lines.row<Sample>(y).subspan(first, format.colours())) {
        if (std::isfinite(level))
          samples_.push_back(level);
      }
    }
  });
}

std::optional<LevelRange> RangeSampler::take_range() {
  if (samples_.empty())
    return std::nullopt;
  const auto ranked = [&](size_t rank) {
    std::nth_element(samples_.begin(), samples_.begin() + rank, samples_.end());
    return samples_[rank];
  };
  // One in a thousand at each end: enough for hot and dead pixels.
  const size_t outliers = samples_.size() / 1000;
  const LevelRange range{ranked(outliers), ranked(samples_.size() - 1 - outliers)};
  samples_.clear();
  return range;
}

}  // namespace linescan
