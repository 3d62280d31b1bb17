// SPDX-License-Identifier: LGPL-2.1-or-later
// Joins the dies of a contact sensor: brings them to one scene line, turns the mirrored ones round,
// matches their levels, and lays them on an even grid.
#pragma once

#include "core/stage.h"
#include "core/stitch/die_layout.h"

namespace linescan {

struct StitchSettings {
  DieSettings dies;
  bool match_seams = false;
  // A larger step at a joint, as a share of the level, belongs to the scene.
  double max_step = 0.25;
};

std::unique_ptr<Stage> make_stage(const StreamFormat& input, StitchSettings& settings,
                                  const StageLinks& links);

}  // namespace linescan
