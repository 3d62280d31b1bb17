// SPDX-License-Identifier: LGPL-2.1-or-later
// The caps of other sources, for lineimport.
#pragma once

#include "core/import/frame_layout.h"
#include "core/import/import_settings.h"
#include "gst/common/caps.h"

namespace linescan {

// Its formats, and then the media types that it takes as bytes.
const char* raw_template_caps();
// Narrows what a source offers to the formats that lose least, if it has any of them.
CapsPtr preferred_raw_caps(GstCaps* offered);

struct RawStream {
  const RawFormat* format = nullptr;
  StatedFrame frame;
  double line_rate_hz = 0;
  // 0 if the buffers' size has a say in it.
  size_t width = 0;
  // Otherwise it is a stream of bytes, and `frame` has the rows to cut it into.
  bool has_frames = false;
};

// `caps` may be null. Throws if they and the settings do not tell enough.
RawStream parse_raw_caps(const GstCaps* caps, const ImportSettings& settings);
// The caps of the unpacked lines, with the description that the source's have, if any.
CapsPtr unpacked_caps(const BlockFormat& format, const GstCaps* raw);

}  // namespace linescan
