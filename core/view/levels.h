// SPDX-License-Identifier: LGPL-2.1-or-later
// Turns linear lines into 8-bit sRGB, at no more than the rate that a display takes.
#pragma once

#include "core/stage.h"

namespace linescan {

struct LevelSettings {
  double black = 0;
  double white = 0;
  unsigned bits = 0;
  double gamma = 0;
  bool automatic = false;
  double max_rate_hz = 0;

  bool operator==(const LevelSettings&) const = default;
};

std::unique_ptr<Stage> make_stage(const StreamFormat& input, LevelSettings& settings,
                                  const StageLinks& links);

}  // namespace linescan
