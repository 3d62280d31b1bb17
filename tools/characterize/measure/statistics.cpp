// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/measure/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace linescan::measure {

double mean_of(Values values) {
  return values.empty() ? 0 : std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double variance_of(Values values) {
  const double mean = mean_of(values);
  double squares = 0;
  for (const double value : values)
    squares += (value - mean) * (value - mean);
  return values.size() < 2 ? 0 : squares / (values.size() - 1);
}

double peak_to_peak(Values values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  return values.empty() ? 0 : *high - *low;
}

double quantile_of(Values values, double share) {
  if (values.empty())
    return 0;
  std::vector<double> ranked(values.begin(), values.end());
  const auto wanted = ranked.begin() + std::lround(share * (ranked.size() - 1));
  std::nth_element(ranked.begin(), wanted, ranked.end());
  return *wanted;
}

std::vector<double> median_filtered(Values values, size_t count, size_t step) {
  std::vector<double> filtered(values.size());
  std::vector<double> window;
  for (size_t x = 0; x < values.size(); ++x) {
    const size_t members = (values.size() - x % step + step - 1) / step;
    const size_t length = std::min(count, members);
    const size_t first = std::min(x / step - std::min(x / step, count / 2), members - length);
    window.clear();
    for (size_t i = first; i < first + length; ++i)
      window.push_back(values[i * step + x % step]);
    filtered[x] = quantile_of(window, 0.5);
  }
  return filtered;
}

StraightLine fit_line(std::span<const Point> points) {
  Point centre;
  for (const Point& point : points) {
    centre.x += point.x / points.size();
    centre.y += point.y / points.size();
  }
  double spread = 0;
  double covariance = 0;
  for (const Point& point : points) {
    spread += (point.x - centre.x) * (point.x - centre.x);
    covariance += (point.x - centre.x) * (point.y - centre.y);
  }
  const bool is_upright = spread <= 1e-20 * centre.x * centre.x;
  const double slope = is_upright ? 0 : covariance / spread;
  return {centre.y - slope * centre.x, slope};
}

}  // namespace linescan::measure
