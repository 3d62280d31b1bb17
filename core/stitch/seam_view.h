// SPDX-License-Identifier: LGPL-2.1-or-later
// Measures the step that one line shows at one joint. Detail in the scene calls for few pixels and
// the pixels' fixed pattern for many, so it is measured over several reaches.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/stitch/seam_fit.h"

namespace linescan {

inline constexpr std::array<size_t, 5> seam_reaches{5, 12, 28, 64, 160};

// The pixels on each side, from the joint outwards and equally many. NaN stands for a clipped one.
struct SeamSides {
  std::span<const float> left;
  std::span<const float> right;
};

class SeamView {
 public:
  // `gap` is the pixel pitches missing between the sides.
  SeamView(const SeamSides& sides, double gap);

  // The measurement that suits pixels whose responses differ by that share, rms.
  SeamSample best_for(double pattern) const;

 private:
  void measure_across_gap(const SeamSides& sides, double gap);

  std::array<SeamSample, seam_reaches.size()> samples_{};
};

// Finds how much the responses of neighbouring pixels differ: the roughness that two sets of lines
// have in common.
class PatternMeter {
 public:
  explicit PatternMeter(size_t seams) : profiles_(4 * seams) {}

  void add(size_t seam, const SeamSides& sides, bool second_set);
  // As a share of the level, rms.
  double pattern() const;

 private:
  static constexpr size_t profile_pixels = 32;

  // A weighted sum of second differences.
  struct Profile {
    std::array<double, profile_pixels> bends{};
    double weight = 0;
    size_t pixels = 0;

    void add(std::span<const float> side);
  };

  // For each side of each seam, both sets.
  std::vector<Profile> profiles_;
};

}  // namespace linescan
