// SPDX-License-Identifier: LGPL-2.1-or-later
// Whoever covers and lights the sensor: a person, or the simulator's properties.
#pragma once

#include <memory>
#include <optional>

#include "tools/characterize/capture.h"

namespace linescan::measure {

// Each call returns once the scene is set up, with the source's settings that go with it.
class Operator {
 public:
  virtual ~Operator() = default;

  virtual Settings cover() = 0;
  virtual Settings light() = 0;
  // The light is unusable as it is, and should be multiplied by about `factor`.
  virtual Settings adjust_light(double factor) = 0;
  // These are empty when the step is skipped, or there are no more targets.
  virtual std::optional<Settings> flash() = 0;
  virtual std::optional<Settings> next_line_pairs() = 0;
};

std::unique_ptr<Operator> make_simulator_operator();
// Asks on standard error, and reads the answers from standard input.
std::unique_ptr<Operator> make_human_operator();

}  // namespace linescan::measure
