// SPDX-License-Identifier: LGPL-2.1-or-later
// Fits the step between two dies as gain × level + offset, by RANSAC followed by iteratively
// reweighted least squares (IRLS). A die's step is small and shows on most lines; the scene's own
// edges are the outliers.
#pragma once

#include <optional>
#include <span>

namespace linescan {

// What one line shows of one joint, in counts.
struct SeamSample {
  // (left + right) / 2, and right − left.
  float level = 0;
  float step = 0;
  // The step's standard error, estimated from the detail around it. 0 marks an unusable sample.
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
