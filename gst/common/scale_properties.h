// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "gst/common/properties.h"

namespace linescan {

// For settings that have an ObjectScale named `scale`.
template <typename Settings>
void add_scale_properties(Properties<Settings>& properties) {
  properties.add({"magnification", "Magnification",
                  "The image's size on the sensor divided by the object's, so that files give the "
                  "object's size (0: from dpi)"},
                 SETTING(scale.magnification), 0, 1e4);
  properties.add({"dpi", "Resolution on the object",
                  "Pixels along the line for each inch of the object (0: from magnification, or "
                  "else the sensor's own)"},
                 SETTING(scale.dpi), 0, 1e7);
}

}  // namespace linescan
