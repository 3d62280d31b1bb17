// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/flatfield/reference_capture.h"

#include <utility>

#include "core/files/picture.h"

namespace linescan {

ReferenceCapture::ReferenceCapture(const StreamFormat& stream, size_t lines, std::string location,
                                   double saturation)
    : lines_(lines),
      location_(std::move(location)),
      averager_(stream, saturation),
      kept_(stream.line, location_.empty() ? 0 : lines) {
  if (!location_.empty())
    check_picture_path(location_);
}

void ReferenceCapture::add(const ConstLines& lines) {
  for (size_t row = 0; row < lines.rows() && !is_complete(); ++row) {
    if (averager_.rows() == 0)
      exposure_us_ = lines.records[row].exposure_us;
    if (!location_.empty())
      copy_lines(lines.slice(row, 1), kept_.lines().slice(averager_.rows(), 1));
    averager_.add(lines.slice(row, 1));
  }
}

Reference ReferenceCapture::result() const {
  Reference reference = averager_.result();
  // The description has the exposure at the start of the stream, which may have changed since.
  if (exposure_us_[0] > 0 && !reference.format.is_raw_ramp()) {
    reference.format.exposure_us = exposure_us_;
    reference.format.description.set(
        field::exposure_time,
        Numbers(exposure_us_.begin(), exposure_us_.begin() + reference.format.line.colours()));
  }
  return reference;
}

void ReferenceCapture::save() const {
  if (location_.empty())
    return;
  const std::unique_ptr<PictureWriter> writer = create_picture(location_, result().format);
  writer->write(kept_.lines());
  writer->close();
}

}  // namespace linescan
