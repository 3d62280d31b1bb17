// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

#include "gst/common/owners.h"

namespace linescan {

// The frame rate nearest to `wanted_hz` that the first of downstream's caps allow.
inline double nearest_rate_hz(const GstCaps* allowed, double wanted_hz) {
  if (gst_caps_get_size(allowed) == 0 || wanted_hz >= G_MAXINT)
    return wanted_hz;
  int wanted_frames = 0;
  int wanted_seconds = 1;
  gst_util_double_to_fraction(wanted_hz, &wanted_frames, &wanted_seconds);
  const StructurePtr fields(gst_structure_copy(gst_caps_get_structure(allowed, 0)));
  gst_structure_fixate_field_nearest_fraction(fields.get(), "framerate", wanted_frames,
                                              wanted_seconds);
  int frames = wanted_frames;
  int seconds = wanted_seconds;
  gst_structure_get_fraction(fields.get(), "framerate", &frames, &seconds);
  const bool is_as_wanted = frames == wanted_frames && seconds == wanted_seconds;
  return is_as_wanted ? wanted_hz : static_cast<double>(frames) / seconds;
}

}  // namespace linescan
