// SPDX-License-Identifier: LGPL-2.1-or-later
// Plain statistics of a list of values. Those of an empty list are 0.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "core/statistics.h"

namespace linescan::measure {

using Values = std::span<const double>;

inline double mean_of(Values values) {
  return values.empty() ? 0 : std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

// The sample variance: divided by the count less one.
inline double variance_of(Values values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values)
    squares += (value - mean) * (value - mean);
  return values.size() < 2 ? 0 : squares / (values.size() - 1);
}

inline double peak_to_peak(Values values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return values.empty() ? 0 : *high - *low;
}

struct DataPoint {
  double x = 0;
  double y = 0;
};

}  // namespace linescan::measure
