// SPDX-License-Identifier: LGPL-2.1-or-later
// Interpolates the lines of a short loss, so that later stages need not start afresh.
#pragma once

#include "core/stage.h"

namespace linescan {

struct ConcealSettings {
  unsigned max_lines = 4;
};

std::unique_ptr<Stage> make_stage(const StreamFormat& input, ConcealSettings& settings,
                                  const StageLinks& links);

}  // namespace linescan
