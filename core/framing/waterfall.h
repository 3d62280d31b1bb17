// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/display_clock.h"
#include "core/framing/framer.h"
#include "core/rows/row_queue.h"

namespace linescan {

// Frames of the newest lines at a display's rate. They fill from the top, and then scroll up.
class Waterfall : public Framer {
 public:
  Waterfall(const LineFormat& format, const FramingOptions& options, FrameSink& sink);

  void flush_partial() override;
  void drain() override { flush_partial(); }
  void reset() override;

 private:
  void take(const ConstLines& line) override;
  void note_loss(bool split) override;

  LineRing lines_;
  DisplayClock clock_;
  size_t unseen_rows_ = 0;
  bool after_loss_ = false;
};

}  // namespace linescan
