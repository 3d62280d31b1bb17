// SPDX-License-Identifier: LGPL-2.1-or-later
// Spaces lines evenly in distance: follows the encoder, and hands the rows that cover new ground to
// the grid.
#pragma once

#include "core/stage.h"

namespace linescan {

// Which way the encoder counts while new ground passes.
enum class CountDirection { automatic, up, down };

struct ResampleSettings {
  // 0: square pixels, from the description.
  double counts_per_line = 0;
  // The travel of a row that has no position. 0: from the description.
  double input_counts = 0;
  CountDirection direction = CountDirection::automatic;
  // 0: 16, 24, 32 or 64, as the positions show.
  unsigned counter_bits = 0;
};

std::unique_ptr<Stage> make_stage(const StreamFormat& input, ResampleSettings& settings,
                                  const StageLinks& links);

}  // namespace linescan
