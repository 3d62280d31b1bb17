// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/sts/optics.h"

#include <glib.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <span>

namespace linescan::emulator {
namespace {

constexpr size_t sensor_pixels = 1024;
constexpr double full_scale = 16383;
constexpr double dark_counts = 1500;
constexpr double noise_counts = 3;
constexpr double line_sigma_nm = 0.9;

struct EmissionLine {
  double nm;
  double counts_per_ms;
};

constexpr std::array<EmissionLine, 6> mercury{
    {{365.02, 250}, {404.66, 400}, {435.83, 800}, {546.07, 1000}, {576.96, 200}, {579.07, 220}}};

double evaluate(std::span<const float> polynomial, double x) {
  double sum = 0;
  for (size_t power = polynomial.size(); power-- > 0;)
    sum = sum * x + polynomial[power];
  return sum;
}

double mercury_counts_per_ms(size_t pixel) {
  const double nm = evaluate(wavelength_coefficients, pixel);
  double sum = 0;
  for (const EmissionLine& line : mercury)
    sum += line.counts_per_ms * std::exp(-0.5 * std::pow((nm - line.nm) / line_sigma_nm, 2));
  return sum;
}

// The reading that the calibration turns back into `linear`.
double compressed(double linear) {
  linear = std::clamp(linear, 0.0, 2 * full_scale);
  double reading = linear;
  for (int round = 0; round < 6; ++round)
    reading = linear * evaluate(nonlinearity_coefficients, reading);
  return reading;
}

double mean(const std::vector<double>& levels, size_t first, size_t end) {
  return std::accumulate(levels.begin() + first, levels.begin() + end, 0.0) / (end - first);
}

}  // namespace

std::vector<uint16_t> Optics::spectrum(const Scan& scan) const {
  const std::unique_ptr<GRand, decltype(&g_rand_free)> random(g_rand_new_with_seed(scan.number),
                                                              g_rand_free);
  const double noise_limit = noise_counts * std::sqrt(3.0 / scan.averages);
  std::vector<double> levels(sensor_pixels);
  for (size_t pixel = 0; pixel < sensor_pixels; ++pixel) {
    double& level = levels[pixel];
    if (scene == Scene::count)
      level = 8 * pixel + scan.number % 4096;
    else
      level = dark_counts + g_rand_double_range(random.get(), -noise_limit, noise_limit);
    if (scene == Scene::mercury)
      level += compressed(light * mercury_counts_per_ms(pixel) * scan.exposure_us / 1000);
    // The fixed pattern that the device's correction removes.
    if (scan.raw)
      level += 16 * (pixel % 5);
  }

  const size_t members = size_t{1} << scan.binning;
  std::vector<double> binned;
  for (size_t first = 0; first < sensor_pixels; first += members)
    binned.push_back(std::min(mean(levels, first, first + members), full_scale));

  std::vector<uint16_t> counts(binned.size());
  for (size_t i = 0; i < counts.size(); ++i) {
    counts[i] = std::lround(mean(binned, i - std::min<size_t>(i, scan.boxcar),
                                 std::min(i + scan.boxcar + 1, binned.size())));
  }
  return counts;
}

}  // namespace linescan::emulator
