// SPDX-License-Identifier: LGPL-2.1-or-later
// Joins the dies of a contact sensor: brings them to one scene line, turns the mirrored ones round,
// matches their levels, and lays them on an even grid.
#pragma once

#include <optional>

#include "core/rows/delay_line.h"
#include "core/stitch/die_grid.h"
#include "core/stitch/seam_matcher.h"

namespace linescan {

struct StitchSettings {
  DieSettings dies;
  bool match_seams = false;
  // A larger step at a joint, as a share of the level, belongs to the scene.
  double max_step = 0.25;
};

class Stitcher {
 public:
  // Throws if the settings do not fit the line.
  Stitcher(const StreamFormat& input, const StitchSettings& settings);

  bool has_work() const { return matcher_ || !layout_.is_even(); }
  const StreamFormat& output() const { return layout_.output; }
  // How many rows later than its earliest die a row can leave.
  size_t held_rows() const;

  void process(const ConstLines& in, RowSink& out);
  // Ends a run of rows. What the matcher has learnt stays.
  void drain(RowSink& out);
  // Forgets the rows.
  void reset();

 private:
  void emit(RowSink& out, bool ended);
  LineRecord gather();
  void hold(const LineRecord& record);
  void release(RowSink& out);
  void write(const LineRecord& record, RowSink& out);

  LineFormat format_;
  size_t pixel_bytes_;
  DieLayout layout_;
  // The dies, and after them the margins, which go with the die beside them.
  std::vector<Die> parts_;
  GeometryKernels kernels_;
  DieGrid grid_;
  DelayLine rows_;
  std::optional<SeamMatcher> matcher_;
  // Scene lines that wait for the first fit, so that the start of the picture is matched too.
  RowQueue<LineRecord> unmatched_;
  // Where each part of the current scene line is: in an input row, or in one of the rows below.
  std::vector<const std::byte*> pixels_;
  RowMemory delayed_;
  RowMemory turned_;
  RowMemory matched_;
};

}  // namespace linescan
