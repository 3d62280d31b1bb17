// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts the three colour rows of a trilinear sensor on the same scene line.
#pragma once

#include "core/rows/delay_line.h"
#include "core/stage.h"
namespace linescan {

// The colours, as forward travel meets their rows.
enum class RowOrder { from_stream, rgb, rbg, grb, gbr, brg, bgr };

struct AlignSettings {
  // From one colour row to the next. Unset: from the description.
  std::optional<double> delay_lines;
  RowOrder order = RowOrder::from_stream;
  // How much further out than the middle row the first row sees the line's ends.
  double parallax_pixels = 0;
  bool estimate = false;
};

// With `estimate`, each new estimate becomes `delay_lines`, and is posted as "delay".
std::unique_ptr<Stage> make_stage(const StreamFormat& input, AlignSettings& settings,
                                  const StageLinks& links);

}  // namespace linescan
