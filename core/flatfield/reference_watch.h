// SPDX-License-Identifier: LGPL-2.1-or-later
// Compares a stream with its references, for the slips that only the lines themselves show.
#pragma once

#include <span>
#include <string>

#include "core/flatfield/calibration.h"

namespace linescan {

class ReferenceWatch {
 public:
  ReferenceWatch(const StreamInfo& stream, const References& references,
                 const Calibration& calibration, const DarkFlatOptions& options);

  // Takes every row, and looks at a few samples of some. `dark` and `gain` are what is applied to
  // each sample. Returns a warning, or mostly nothing.
  std::string add(const ConstLines& in, size_t row, std::span<const float> dark,
                  std::span<const float> gain);
  // The same at the end of a stream, which may have been too short for a verdict.
  std::string finish() const;

 private:
  struct Probe {
    size_t sample;
    // The references' levels; 0 for one that is not applied.
    double dark;
    double flat;
  };

  StreamInfo stream_;
  double saturation_;
  References applied_;
  std::vector<Probe> probes_;
  double highest_flat_ = 0;
  // By how much noise and rounding can put a sample below the dark.
  double slack_ = 0;
  // An 8-bit reference has been scaled to 16 bits, which the stream has yet to show that it fills.
  bool doubts_depth_ = false;

  size_t rows_ = 0;
  double highest_ = 0;
  bool uses_low_bits_ = false;
  bool has_seen_light_ = false;
};

}  // namespace linescan
