// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/measure/profile.h"

#include <algorithm>

namespace linescan::measure {

ProfileAccumulator::ProfileAccumulator(const StreamFormat& format) : format_(format.line) {
  const int width = static_cast<int>(format_.width);
  const int first =
      std::clamp(format.description.get(field::active_start).value_or(0), 0, width - 1);
  const int count =
      std::clamp(format.description.get(field::active_width).value_or(width), 1, width - first);
  first_ = first;
  sums_.assign(format_.colours(), {std::vector<double>(count), std::vector<double>(count)});
}

// Welford's update, which keeps a small variance exact beside a large mean.
template <typename Sample>
void ProfileAccumulator::add_row(std::span<const Sample> row, size_t colour) {
  Profile& sum = sums_[colour];
  const double weight = 1.0 / (sum.line_means.size() + 1);
  const size_t channels = format_.channels();
  double total = 0;
  for (size_t x = 0; x < sum.mean.size(); ++x) {
    const double value = row[(first_ + x) * channels + colour];
    const double step = value - sum.mean[x];
    sum.mean[x] += step * weight;
    sum.variance[x] += step * (value - sum.mean[x]);
    total += value;
  }
  sum.line_means.push_back(total / sum.mean.size());
}

void ProfileAccumulator::add(const ConstLines& lines) {
  for (size_t y = 0; y < lines.rows(); ++y) {
    if (lines.records[y].flags & (LineRecord::padding | LineRecord::filled))
      continue;
    for (size_t colour = 0; colour < sums_.size(); ++colour) {
      with_sample_type(format_,
                       [&](auto sample) { add_row(lines.row<decltype(sample)>(y), colour); });
      sums_[colour].exposure_us = lines.records[y].exposure_us[colour];
    }
  }
}

std::vector<Profile> ProfileAccumulator::profiles() const {
  std::vector<Profile> result = sums_;
  for (Profile& profile : result) {
    profile.dose = profile.exposure_us;
    for (double& squares : profile.variance)
      squares /= std::max<size_t>(profile.line_means.size(), 2) - 1;
  }
  return result;
}

}  // namespace linescan::measure
