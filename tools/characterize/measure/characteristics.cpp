// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/measure/characteristics.h"

#include <algorithm>
#include <cmath>

namespace linescan::measure {
namespace {

using Columns = std::vector<size_t>;

// The dark whose exposure is furthest from the first's; the first itself if none differs.
const Profile& far_dark(const std::vector<Profile>& darks) {
  const auto distance = [&](const Profile& dark) {
    return std::abs(dark.exposure_us - darks.front().exposure_us);
  };
  return *std::max_element(darks.begin(), darks.end(), [&](const Profile& a, const Profile& b) {
    return distance(a) < distance(b);
  });
}

// Dark current adds to the level and to the variance in step with the exposure.
std::vector<double> dark_at(double exposure_us, const std::vector<Profile>& darks,
                            std::vector<double> Profile::*quantity) {
  const Profile& near = darks.front();
  const Profile& far = far_dark(darks);
  std::vector<double> result = near.*quantity;
  if (&far == &near)
    return result;
  const double share = (exposure_us - near.exposure_us) / (far.exposure_us - near.exposure_us);
  for (size_t x = 0; x < result.size(); ++x)
    result[x] += share * ((far.*quantity)[x] - result[x]);
  return result;
}

std::vector<double> values_at(const Columns& columns, Values values) {
  std::vector<double> chosen;
  chosen.reserve(columns.size());
  for (const size_t x : columns)
    chosen.push_back(values[x]);
  return chosen;
}

// Pixels that get about the same light saturate together, however uneven the lamp is.
Columns evenly_lit(Values signal) {
  const double level = steering_level(signal);
  Columns columns;
  for (size_t x = 0; x < signal.size(); ++x) {
    if (std::abs(signal[x] - level) <= 0.04 * std::abs(level))
      columns.push_back(x);
  }
  return columns;
}

// A flickering lamp moves all pixels together, in proportion to their signal. Independent noise
// moves a line's mean too, but only by its variance over the count of pixels.
double flicker_variance(const Profile& lit, Values signal, double level) {
  const double common = variance_of(lit.line_means) - mean_of(lit.variance) / lit.mean.size();
  const double overall = mean_of(signal);
  return overall > 0 ? common * (level / overall) * (level / overall) : 0;
}

// Saturation shows as a signal that falls behind the dose, as shot noise that vanishes, or as the
// top of the stream's range.
bool is_saturated(size_t index, const Characteristics& found, double room) {
  const Point top = found.response[index];
  bool saturated = top.y >= room;
  for (size_t i = 0; i < found.response.size(); ++i) {
    const Point lower = found.response[i];
    if (lower.y < 0.2 * top.y || lower.y > 0.9 * top.y)
      continue;
    saturated |= lower.x > 0 && top.y < 0.9 * lower.y * top.x / lower.x;
    saturated |= found.photon_transfer[index].y < 0.5 * found.photon_transfer[i].y;
  }
  return saturated;
}

const Profile& nearest_light(const ProfileSet& profiles, double wanted) {
  const auto distance = [&](const Profile& lit) {
    return std::abs(steering_level(signal_of(lit, profiles.darks)) - wanted);
  };
  return *std::min_element(
      profiles.lights.begin(), profiles.lights.end(),
      [&](const Profile& a, const Profile& b) { return distance(a) < distance(b); });
}

void measure_darks(const std::vector<Profile>& darks, Characteristics& found) {
  const Profile& near = darks.front();
  found.dark = near.mean;
  found.read_noise = std::sqrt(mean_of(near.variance));
  found.dark_offset = mean_of(dark_at(0, darks, &Profile::mean));
  if (const Profile& far = far_dark(darks); &far != &near) {
    found.dark_current_per_s =
        1e6 * (mean_of(far.mean) - mean_of(near.mean)) / (far.exposure_us - near.exposure_us);
  }
}

void measure_lights(const ProfileSet& profiles, const MeasureSettings& settings,
                    Characteristics& found) {
  const Columns columns =
      evenly_lit(signal_of(nearest_light(profiles, 0.4 * found.full_scale), profiles.darks));
  size_t top = 0;
  for (const Profile& lit : profiles.lights) {
    const std::vector<double> signal = signal_of(lit, profiles.darks);
    const double level = mean_of(values_at(columns, signal));
    const std::vector<double> dark_variance =
        dark_at(lit.exposure_us, profiles.darks, &Profile::variance);
    const double variance = mean_of(values_at(columns, lit.variance)) -
                            mean_of(values_at(columns, dark_variance)) -
                            flicker_variance(lit, signal, level);
    found.response.push_back({lit.dose, level});
    found.photon_transfer.push_back({level, variance});
    if (level > found.response[top].y)
      top = found.response.size() - 1;
  }
  if (is_saturated(top, found, found.full_scale)) {
    // The dark current of a long exposure takes up part of the well, and so counts as signal here.
    found.full_scale = mean_of(values_at(columns, profiles.lights[top].mean)) -
                       mean_of(values_at(columns, found.dark));
    found.saturation = found.full_scale;
  }
  found.nonlinearity = nonlinearity_of(found.response, found.full_scale, settings.linearity);
  found.counts_per_electron = conversion_gain(found.photon_transfer, found.full_scale);

  found.flat =
      signal_of(nearest_light(profiles, settings.flat_share * found.full_scale), profiles.darks);
  const double level = steering_level(found.flat);
  if (level > 0.95 * found.full_scale || level < 5 * found.read_noise || level <= 0)
    found.flat.clear();
}

std::optional<Contrast> contrast_in(const Profile& bars, const ProfileSet& profiles, Values flat) {
  std::vector<double> signal = signal_of(bars, profiles.darks);
  const double level = mean_of(flat);
  // A dead pixel has no response to divide by.
  for (size_t x = 0; x < flat.size(); ++x)
    signal[x] *= flat[x] > 0.1 * level ? level / flat[x] : 1;
  return line_pair_contrast(signal);
}

}  // namespace

double steering_level(Values signal) {
  return quantile_of(signal, 0.9);
}

std::vector<double> signal_of(const Profile& lit, const std::vector<Profile>& darks) {
  std::vector<double> signal = dark_at(lit.exposure_us, darks, &Profile::mean);
  for (size_t x = 0; x < signal.size(); ++x)
    signal[x] = lit.mean[x] - signal[x];
  return signal;
}

Characteristics characteristics_of(const ProfileSet& profiles, const MeasureSettings& settings) {
  Characteristics found;
  measure_darks(profiles.darks, found);
  found.full_scale = settings.ceiling - mean_of(found.dark);
  if (!profiles.lights.empty())
    measure_lights(profiles, settings, found);

  std::vector<double> levels;
  for (const Profile& flashing : profiles.flashes) {
    const double dark = mean_of(dark_at(flashing.exposure_us, profiles.darks, &Profile::mean));
    for (const double level : flashing.line_means)
      levels.push_back(level - dark);
  }
  found.lag = lag_of(levels);

  for (const Profile& bars : profiles.line_pairs) {
    if (const auto contrast = contrast_in(bars, profiles, found.flat))
      found.contrasts.push_back(*contrast);
  }
  return found;
}

}  // namespace linescan::measure
