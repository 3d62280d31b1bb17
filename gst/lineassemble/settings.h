// SPDX-License-Identifier: LGPL-2.1-or-later
// The properties of lineassemble.
#pragma once

#include "core/framing/options.h"
#include "gst/common/properties.h"

namespace linescan {

struct AssembleSettings : FramingOptions, DetectorOptions {
  bool post_messages = true;
};

void install_settings(Properties<AssembleSettings>& properties);

}  // namespace linescan
