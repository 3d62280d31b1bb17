// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sensors/auto_exposure.h"

#include <algorithm>
#include <cmath>

#include "hal/sensors/readout.h"

namespace linescan {
namespace {

// Wider than the noise of the brightest pixel, so that a steady scene has a steady exposure.
constexpr double dead_band = 0.05;
// A dark line says little about the light, and a saturated one says only that there is too much.
constexpr double largest_rise = 2;
constexpr double fall_when_saturated = 0.25;
// In darkness the lines must keep coming.
constexpr double longest_us = 1e6;

uint16_t brightest_pixel(const ConstLines& line) {
  const auto samples = line.row<uint16_t>(0);
  if (!line.format.is_colour())
    return brightest(samples);
  uint16_t peak = 0;
  for (size_t red = 0; red < samples.size(); red += 4)
    peak = std::max({peak, samples[red], samples[red + 1], samples[red + 2]});
  return peak;
}

}  // namespace

std::optional<Exposures> better_exposure(const ConstLines& line, double saturation, double target,
                                         const ExposureRange& range) {
  const LineRecord& record = line.records[0];
  Exposures exposure_us = record.exposure_us;
  if (record.read_index + 1 < record.read_count || exposure_us[0] <= 0)
    return std::nullopt;

  const double black = std::isnan(record.black_level[0]) ? 0 : record.black_level[0];
  const double peak = brightest_pixel(line);
  const double factor =
      peak >= saturation ? fall_when_saturated
                         : std::clamp(target * (saturation - black) / std::max(peak - black, 1.0),
                                      0.0, largest_rise);
  if (std::abs(factor - 1) < dead_band)
    return std::nullopt;

  const double ceiling_us = std::clamp(longest_us, range.min_us, range.max_us);
  const double longest = std::ranges::max(exposure_us);
  for (double& exposure : exposure_us)
    exposure =
        std::clamp(exposure * std::min(factor, ceiling_us / longest), range.min_us, ceiling_us);
  if (exposure_us == record.exposure_us)
    return std::nullopt;
  return exposure_us;
}

}  // namespace linescan
