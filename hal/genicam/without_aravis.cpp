// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/genicam/genicam_device.h"

namespace linescan::genicam {

std::unique_ptr<Device> open(const std::string& /*address*/, const DeviceOptions& /*options*/,
                             const WarningHandler& /*warn*/) {
  refuse("These plugins were built without Aravis, which device=genicam needs.",
         "Install Aravis's development files (libaravis-dev), and build with -Daravis=enabled.");
}

}  // namespace linescan::genicam
