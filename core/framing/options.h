// SPDX-License-Identifier: LGPL-2.1-or-later
// What the user asks of the assembler.
#pragma once

#include <cstdint>

#include "core/lines.h"

namespace linescan {

enum class FrameTrigger { none, edge, gate, content, software };
enum class TriggerInput { gate, line };
enum class Polarity { high, low };
enum class PartialFrame { pad, emit, drop };
enum class LostLines { fill, skip, split };

// What makes a line count as active. These can change in the middle of an object.
struct DetectorOptions {
  TriggerInput input = TriggerInput::gate;
  Polarity polarity = Polarity::high;
  // Fractions of full scale.
  double threshold = 0.25;
  double hysteresis = 0.05;
  unsigned min_pixels = 4;
  // The columns that are watched; a width of 0 reaches to the end of the line.
  unsigned offset_x = 0;
  unsigned width = 0;
};

struct FramingOptions {
  unsigned height = 1024;  // 0 gives each frame a height of its own
  unsigned max_height = 65536;
  unsigned overlap = 0;
  FrameTrigger trigger = FrameTrigger::none;
  unsigned debounce = 0;
  unsigned pre_lines = 0;
  unsigned post_lines = 0;
  uint64_t timeout_us = 0;
  PartialFrame partial = PartialFrame::pad;
  LostLines lost = LostLines::fill;
  unsigned max_fill = 65536;
  double waterfall_rate_hz = 0;

  bool operator==(const FramingOptions&) const = default;

  // The most rows that a frame of such lines can have.
  size_t row_limit(const LineFormat& format) const;
  // Throws if the options contradict each other, or ask for too large a frame.
  void check(const LineFormat& format) const;
};

}  // namespace linescan
