// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/framing/options.h"
#include "core/lines.h"

namespace linescan {

// Tells of each line whether the trigger is active: by an input in its record, or by its pixels.
class Detector {
 public:
  Detector(const LineFormat& format, FrameTrigger trigger);

  // Throws if the watched columns lie outside the line.
  void configure(const DetectorOptions& options);
  // One row.
  bool is_active(const ConstLines& line);
  void reset() { sees_object_ = false; }

 private:
  LineFormat format_;
  bool by_content_;
  DetectorOptions options_;
  size_t columns_ = 0;
  bool sees_object_ = false;
};

}  // namespace linescan
