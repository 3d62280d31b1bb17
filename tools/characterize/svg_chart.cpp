// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/svg_chart.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/text.h"
#include "core/view/axis.h"

namespace linescan::measure {
namespace {

constexpr double canvas_width = 520;
constexpr double canvas_height = 300;
constexpr double frame_left = 66;
constexpr double frame_right = canvas_width - 22;
constexpr double frame_top = 10;
constexpr double frame_bottom = canvas_height - 44;

struct ChartAxis {
  double low = std::numeric_limits<double>::max();
  double high = std::numeric_limits<double>::lowest();
  std::vector<double> ticks;

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  // Widens the axis by a share of its span at each end, and marks the span in at most six steps.
  void finish(double margin) {
    const double span = std::max({high - low, 1e-6 * std::abs(high), 1e-9});
    low -= margin * span;
    high = low + (1 + 2 * margin) * span;
    ticks = round_values(low, high, 7, span / 6);
  }
  double place(double value, double from, double to) const {
    return std::round(10 * (from + (to - from) * (value - low) / (high - low))) / 10;
  }
};

std::string svg_label(double x, double y, const char* anchor, const std::string& words) {
  return text("<text x='", x, "' y='", y, "' text-anchor='", anchor, "'>", words, "</text>");
}

}  // namespace

std::string as_svg(const Chart& chart) {
  ChartAxis across;
  ChartAxis up;
  for (const Curve& curve : chart.curves) {
    for (const DataPoint& point : curve.points) {
      across.include(point.x);
      up.include(point.y);
    }
  }
  if (across.low > across.high || !std::isfinite(across.high - across.low + up.high - up.low))
    return {};
  if (chart.has_markers) {
    across.include(0);
    up.include(0);
  }
  across.finish(chart.has_markers ? 0.03 : 0);
  up.finish(0.05);
  const auto x_of = [&](double x) { return across.place(x, frame_left, frame_right); };
  const auto y_of = [&](double y) { return up.place(y, frame_bottom, frame_top); };

  std::string out = text("<svg viewBox='0 0 ", canvas_width, ' ', canvas_height,
                         "' role='img' aria-label='", chart.title, "'>");
  for (const double tick : across.ticks) {
    out += text("<path class='grid' d='M", x_of(tick), ' ', frame_top, 'V', frame_bottom, "'/>",
                svg_label(x_of(tick), frame_bottom + 16, "middle", text(tick)));
  }
  for (const double tick : up.ticks) {
    out += text("<path class='grid' d='M", frame_left, ' ', y_of(tick), 'H', frame_right, "'/>",
                svg_label(frame_left - 6, y_of(tick) + 4, "end", text(tick)));
  }
  out += text("<path class='axis' d='M", frame_left, ' ', frame_top, 'V', frame_bottom, 'H',
              frame_right, "'/>",
              svg_label((frame_left + frame_right) / 2, canvas_height - 6, "middle", chart.x_label),
              "<g transform='rotate(-90)'>",
              svg_label(-(frame_top + frame_bottom) / 2, 13, "middle", chart.y_label), "</g>");

  for (const Curve& curve : chart.curves) {
    std::string corners;
    for (const DataPoint& point : curve.points) {
      corners += text(x_of(point.x), ',', y_of(point.y), ' ');
      if (chart.has_markers) {
        out += text("<circle cx='", x_of(point.x), "' cy='", y_of(point.y), "' r='3' fill='",
                    curve.colour, "'/>");
      }
    }
    out += text("<polyline stroke='", curve.colour, "' points='", corners, "'/>");
  }
  return out + "</svg>";
}

}  // namespace linescan::measure
