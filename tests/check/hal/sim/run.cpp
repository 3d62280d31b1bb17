// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/hal/sim/run.h"

#include <cmath>

namespace linescan::test {

Run::Run(const Request& request, const sim::Settings& settings)
    : owner(open_device("sim", {.sim = settings}, {})), format(device.configure(request)) {
  device.start();
}

Scan Run::read(size_t lines) {
  Scan scan;
  LineBlock line(format.line, 1);
  while (scan.rows.size() < lines && device.read(line.lines()) == Device::Status::line) {
    scan.rows.push_back(to_rows(line.lines())[0]);
    scan.records.push_back(line.lines().records[0]);
  }
  return scan;
}

sim::Settings scene(const std::string& name, double light) {
  return {.conditions = {name, light}, .shading = 0, .noise_seed = 7};
}

sim::Settings noiseless(const std::string& name, double light) {
  sim::Settings settings = scene(name, light);
  settings.noise = false;
  return settings;
}

sim::Settings ideal(const std::string& name, double light) {
  sim::Settings settings = noiseless(name, light);
  settings.flaws = false;
  return settings;
}

double mean(const Row& row, size_t first, size_t step) {
  double sum = 0;
  double count = 0;
  for (size_t at = first; at < row.size(); at += step) {
    sum += row[at];
    ++count;
  }
  return sum / count;
}

double temporal_noise(const Rows& rows) {
  double squares = 0;
  for (size_t y = 1; y < rows.size(); ++y) {
    for (size_t x = 0; x < rows[y].size(); ++x)
      squares += std::pow(rows[y][x] - rows[y - 1][x], 2) / 2;
  }
  return std::sqrt(squares / double((rows.size() - 1) * rows[0].size()));
}

}  // namespace linescan::test
