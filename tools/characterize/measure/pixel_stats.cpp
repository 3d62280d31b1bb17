// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/measure/pixel_stats.h"

#include <algorithm>

namespace linescan::measure {

PixelAccumulator::PixelAccumulator(const StreamFormat& format) : stream_(format) {
  const std::vector<double> zeros(stream_.active_width());
  sums_.assign(stream_.line.colours(), {zeros, zeros});
}

// Welford's update, which keeps a small variance exact beside a large mean.
template <typename Sample>
void PixelAccumulator::add_row(std::span<const Sample> row, size_t colour) {
  PixelStats& sum = sums_[colour];
  const double weight = 1.0 / (sum.line_means.size() + 1);
  const size_t channels = stream_.line.channels();
  double total = 0;
  for (size_t x = 0; x < sum.mean.size(); ++x) {
    const double value = row[(stream_.active_begin + x) * channels + colour];
    const double step = value - sum.mean[x];
    sum.mean[x] += step * weight;
    sum.variance[x] += step * (value - sum.mean[x]);
    total += value;
  }
  sum.line_means.push_back(total / sum.mean.size());
}

void PixelAccumulator::add(const ConstLines& lines) {
  for (size_t y = 0; y < lines.rows(); ++y) {
    if (!lines.records[y].is_measured())
      continue;
    for (size_t colour = 0; colour < sums_.size(); ++colour) {
      with_sample_type(stream_.line,
                       [&](auto sample) { add_row(lines.row<decltype(sample)>(y), colour); });
      sums_[colour].exposure_us = lines.records[y].exposure_us[colour];
    }
  }
}

std::vector<PixelStats> PixelAccumulator::stats() const {
  std::vector<PixelStats> result = sums_;
  for (PixelStats& stats : result) {
    stats.dose = stats.exposure_us;
    for (double& squares : stats.variance)
      squares /= std::max<size_t>(stats.line_means.size(), 2) - 1;
  }
  return result;
}

}  // namespace linescan::measure
