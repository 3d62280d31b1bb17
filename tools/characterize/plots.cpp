// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/plots.h"

#include <algorithm>
#include <array>

namespace linescan::measure {
namespace {

using Points = std::vector<Point>;

constexpr size_t plot_columns = 600;

// A long line is drawn by the extremes of each group of pixels, so that no defect disappears.
Points along_the_line(Values values, double scale) {
  const size_t group = values.size() / plot_columns + 1;
  Points points;
  for (size_t first = 0; first < values.size(); first += group) {
    const Values pixels = values.subspan(first, std::min(group, values.size() - first));
    const auto [low, high] = std::minmax_element(pixels.begin(), pixels.end());
    for (const auto pixel : {std::min(low, high), std::max(low, high)})
      points.push_back({static_cast<double>(first + (pixel - pixels.begin())), *pixel * scale});
  }
  return points;
}

Points in_order(Points points) {
  std::ranges::sort(points, {}, &Point::x);
  return points;
}

Points dark_points(const Characteristics& found) {
  return along_the_line(found.dark, 1);
}

Points flat_points(const Characteristics& found) {
  return along_the_line(found.flat, 100 / mean_of(found.flat));
}

Points response_points(const Characteristics& found) {
  return in_order(found.response);
}

Points residual_points(const Characteristics& found) {
  Points points = found.nonlinearity.value_or(Nonlinearity{}).residuals;
  for (Point& point : points)
    point = {100 * point.x / found.full_scale, 100 * point.y / found.full_scale};
  return in_order(points);
}

Points transfer_points(const Characteristics& found) {
  return in_order(found.photon_transfer);
}

Points contrast_points(const Characteristics& found) {
  Points points;
  for (const Contrast& contrast : found.contrasts)
    points.push_back({2 / contrast.period_pixels, 100 * contrast.transfer});
  return in_order(points);
}

}  // namespace

std::vector<Plot> plots_of(const Report& report) {
  constexpr std::array colours{"#d0342c", "#1f9d45", "#2a62d9"};
  std::vector<Plot> plots;
  const auto add = [&](Plot plot, Points (*points_of)(const Characteristics&)) {
    for (size_t i = 0; i < report.colours.size(); ++i) {
      const char* const colour = report.colours.size() == 1 ? "#24476b" : colours.at(i);
      plot.curves.push_back({colour, points_of(report.colours[i])});
    }
    plots.push_back(std::move(plot));
  };
  add({"Dark level", "Pixel", "Counts"}, dark_points);
  add({"Response to even light", "Pixel", "% of the mean"}, flat_points);
  add({"Signal against dose", "Exposure in µs, or the dose given", "Counts", true},
      response_points);
  add({"Distance from a straight line", "% of saturation", "% of saturation", true},
      residual_points);
  add({"Photon transfer", "Signal in counts", "Variance in counts²", true}, transfer_points);
  add({"Contrast transfer", "Share of the Nyquist frequency", "%", true}, contrast_points);
  return plots;
}

}  // namespace linescan::measure
