// SPDX-License-Identifier: LGPL-2.1-or-later
// The world that the simulator puts in front of a sensor. docs/simulator.md explains each part.
#pragma once

#include <cstdint>
#include <string>

namespace linescan::sim {

enum class Direction { forward, reverse };

inline constexpr double min_temperature_c = -60;
inline constexpr double max_temperature_c = 150;

// What may change while lines are being made.
struct Conditions {
  // chart, dark, white, target, spectrum, line-pairs, flashes, objects, or a picture's path.
  std::string scene = "chart";
  double light = 1;
  double temperature_c = 25;
};

// Lengths along the belt are in lines.
struct Settings {
  Conditions conditions;
  double light_drift_per_s = 0;
  double temperature_drift_c_per_s = 0;
  // How much darker the line's ends are than its middle.
  double shading = 0.2;
  // Whether the lens puts the whole scene on the region that is read, and not on the whole sensor.
  bool fits_region = false;
  // The standard deviation of the lens's blur, in pixels.
  double blur = 0;
  bool color_filters = false;
  // Whether a picture's values are sRGB, and not linear.
  bool is_srgb = false;

  // Times that the chart or a picture passes. With 0, a picture passes once and the chart for ever.
  unsigned passes = 0;
  double line_pair_period = 4;
  // "pixel:level,..."; empty for a mercury lamp.
  std::string spectral_lines;
  double spectral_width = 3;
  unsigned objects = 0;
  unsigned object_min_length = 40;
  unsigned object_max_length = 400;
  unsigned object_gap = 60;

  double speed = 1;
  Direction direction = Direction::forward;
  double wobble = 0;
  double wobble_period = 200;
  unsigned stop_every = 0;
  unsigned stop_for = 50;
  unsigned reverse_every = 0;
  unsigned reverse_for = 50;
  bool encoder = true;

  unsigned seed = 1;
  unsigned noise_seed = 0;  // 0 differs each run
  bool noise = true;
  bool flaws = true;
  unsigned adc_bits = 16;
  // Lists of active pixels, such as "100,517".
  std::string dead_pixels;
  std::string hot_pixels;

  bool is_live = false;
  double clock_error = 0;     // 0.01 runs 1 % fast
  unsigned buffer_lines = 0;  // 0 is half a second's worth
  unsigned lose_every = 0;
  unsigned lose_count = 1;
  uint64_t fail_after = 0;
};

}  // namespace linescan::sim
