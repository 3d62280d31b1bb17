// SPDX-License-Identifier: LGPL-2.1-or-later
// The simulator's lines, and plain statistics of them.
#pragma once

#include "hal/device_kinds.h"
#include "hal/sensors/plan.h"
#include "tests/check/support/rows.h"

namespace linescan::test {

// 92 % of the 16-bit range lies between dark and saturation, above a black of 4 %.
inline constexpr double black_counts = 0.04 * 65535;
inline constexpr double swing_counts = 0.92 * 65535;

struct Scan {
  Rows rows;
  std::vector<LineRecord> records;
};

class Run {
 public:
  Run(const Request& request, const sim::Settings& settings);

  // Fewer lines if the scene ends.
  Scan read(size_t lines);

  const std::unique_ptr<Device> owner;
  Device& device = *owner;
  StreamFormat format;
};

// Evenly lit, with a fixed noise seed.
sim::Settings scene(const std::string& name, double light = 1);
sim::Settings noiseless(const std::string& name, double light = 1);
// With neither noise nor flaws.
sim::Settings ideal(const std::string& name, double light = 1);

double mean(const Row& row, size_t first = 0, size_t step = 1);
// The root mean square over the samples of each one's deviation from row to row.
double temporal_noise(const Rows& rows);

}  // namespace linescan::test
