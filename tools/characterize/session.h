// SPDX-License-Identifier: LGPL-2.1-or-later
// All that has been captured of one sensor.
#pragma once

#include "tools/characterize/capture.h"
#include "tools/characterize/measure/characteristics.h"

namespace linescan::measure {

using Series = std::vector<Profile> ProfileSet::*;

struct Session {
  // Where the lines came from, for the report.
  std::string origin;
  bool is_simulated = false;
  // Those of the first capture, which is a dark.
  StreamFormat format;
  float temperature_c = unknown_value;
  std::vector<ProfileSet> colours;

  // Throws unless the capture fits those before it. `name` is for the message.
  void add(Series series, Capture captured, const std::string& name);
  // `argument` is FILE or FILE@NUMBER.
  void add_recording(Series series, const std::string& argument);
  double ceiling() const;
};

}  // namespace linescan::measure
