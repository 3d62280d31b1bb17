// SPDX-License-Identifier: LGPL-2.1-or-later
// Where each die of a contact sensor lies in the line, and where its pixels lie on the even grid.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/stream_info.h"

namespace linescan {

inline constexpr double max_die_gap = 65536;

struct DieSettings {
  // 0: from the description.
  unsigned die_width = 0;
  // Unset: from the description.
  std::optional<double> gap;
  // Lists of numbers between commas: for each joint, and for each die.
  std::string gaps;
  std::string line_offsets;
  std::string mirrored;
};

// As much of a die as the line holds.
struct Die {
  size_t first_column = 0;
  size_t pixels = 0;
  bool mirrored = false;
  // Lines after the earliest die.
  double delay = 0;
  // The output column, with a fraction, of its leftmost pixel once it is the right way round.
  double position = 0;

  double last_position() const { return position + static_cast<double>(pixels - 1); }
};

struct DieLayout {
  // From left to right; at least one. No output column lies on more than two.
  std::vector<Die> dies;
  // Overscan columns on each side, which go through as they are.
  size_t margin_before = 0;
  size_t margin_after = 0;
  StreamFormat output;

  // Whether the line already is the even grid.
  bool is_even() const;
  // Whether any output pixel is more than a copy.
  bool interpolates() const;
};

// Throws if the settings do not fit the line.
DieLayout lay_out_dies(const StreamInfo& input, const DieSettings& settings);

}  // namespace linescan
