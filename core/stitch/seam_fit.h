// SPDX-License-Identifier: LGPL-2.1-or-later
// Tells the step between two dies from the scene's own edges: a die's step is small, and follows
// one straight line in the level on most of the lines.
#pragma once

#include <optional>
#include <span>

namespace linescan {

// What one line shows of one joint, in counts.
struct SeamSample {
  // The mean of the two sides, and the right side less the left.
  float level = 0;
  float step = 0;
  // How far the step may be off, from the detail around it. 0 if the line tells nothing.
  float error = 0;
};

// step = gain × level + offset
struct SeamStep {
  double gain = 0;
  double offset = 0;

  double at(double level) const { return gain * level + offset; }
};

// Empty if no step of at most `max_step`, as a share of the level, explains enough of the samples.
// `brightest` is the highest level at any joint.
std::optional<SeamStep> fit_seam(std::span<const SeamSample> samples, double brightest,
                                 double max_step);

}  // namespace linescan
