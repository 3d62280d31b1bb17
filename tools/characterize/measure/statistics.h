// SPDX-License-Identifier: LGPL-2.1-or-later
// Plain statistics of a list of values. Those of an empty list are 0.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace linescan::measure {

using Values = std::span<const double>;

double mean_of(Values values);
// The sample variance: divided by the count less one.
double variance_of(Values values);
double peak_to_peak(Values values);
// The value that this share of the others lie below, by nearest rank.
double quantile_of(Values values, double share);

// Each value becomes the median of the `count` around it that lie `step` apart. At the ends the
// window moves inwards.
std::vector<double> median_filtered(Values values, size_t count, size_t step = 1);

struct Point {
  double x = 0;
  double y = 0;
};

struct StraightLine {
  double offset = 0;
  double slope = 0;

  double at(double x) const { return offset + slope * x; }
};

// By least squares. Level if the points all have the same x.
StraightLine fit_line(std::span<const Point> points);

}  // namespace linescan::measure
