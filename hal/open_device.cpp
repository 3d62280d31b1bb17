// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/open_device.h"

#include "core/text.h"

namespace linescan {

std::unique_ptr<Device> open_hardware(const std::string& name, const WarningHandler& /*warn*/) {
  throw Error(Error::Kind::settings, text("There is no device called \"", name, "\"."),
              "Use device=sim.");
}

}  // namespace linescan
