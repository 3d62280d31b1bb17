// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <string>
#include <vector>

#include "tools/characterize/measure/statistics.h"

namespace linescan::measure {

struct Curve {
  std::string colour;  // in CSS
  std::vector<DataPoint> points;
};

struct Chart {
  std::string title;
  std::string x_label;
  std::string y_label;
  // Single measurements, each drawn as a dot on axes that include zero.
  bool has_markers = false;
  std::vector<Curve> curves;
};

// Empty if the chart has no points. The texts must be safe in HTML.
std::string as_svg(const Chart& chart);

}  // namespace linescan::measure
