// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/dataset.h"

#include <glib.h>

#include "core/error.h"
#include "core/text.h"

namespace linescan::measure {

void Dataset::add(Series series, Capture captured, const std::string& name) {
  const PixelStats& first = captured.colours.front();
  if (colours.empty()) {
    format = captured.format;
    temperature_c = captured.temperature_c;
    ceiling = StreamInfo(format).known_saturation().value_or(0.995 * format.line.full_scale());
    colours.resize(captured.colours.size());
  } else if (captured.format.line != format.line ||
             first.mean.size() != colours.front().darks.front().mean.size()) {
    throw Error(Error::Kind::format,
                text(name, " differs from the first dark in its width or its pixel format."),
                "Record all with the same settings.");
  }
  if (first.line_means.size() < 2) {
    throw Error(Error::Kind::format, text(name, " has one line, which cannot show noise."),
                "Record 64 lines or more.");
  }
  for (size_t colour = 0; colour < colours.size(); ++colour)
    (colours[colour].*series).push_back(std::move(captured.colours[colour]));
}

RecordingName::RecordingName(const std::string& argument) : path(argument) {
  const size_t at = argument.rfind('@');
  if (at == std::string::npos || g_file_test(argument.c_str(), G_FILE_TEST_EXISTS))
    return;
  path = argument.substr(0, at);
  number = parse_number(argument.substr(at + 1));
  if (!number || *number < 0) {
    throw Error(Error::Kind::settings,
                text("\"", argument, "\" is neither a file nor FILE@NUMBER."),
                "Check the name, and give a number from 0 up.");
  }
}

void Dataset::add_recording(Series series, const RecordingName& name) {
  const auto& [path, number] = name;
  Capture captured =
      capture("linefilesrc", {{"location", path}, {"lines-per-buffer", "16"}}, SIZE_MAX);
  if (captured.format.description.has_correction(Correction::dark)) {
    throw Error(Error::Kind::format,
                text(path, " has been corrected, which hides the sensor's flaws."),
                "Record straight from the source.");
  }
  for (PixelStats& stats : captured.colours) {
    stats.dose = number.value_or(stats.dose);
    if (series == &ColourSeries::darks || stats.exposure_us == 0)
      stats.exposure_us = stats.dose;
  }
  add(series, std::move(captured), path);
}

}  // namespace linescan::measure
