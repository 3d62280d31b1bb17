// SPDX-License-Identifier: LGPL-2.1-or-later
// A simulated sensor as a device: the rig, read out on the datasheet's timing.
#pragma once

#include <memory>

#include "hal/device.h"

namespace linescan::sim {

std::unique_ptr<Device> open(const std::string& address, const DeviceOptions& options,
                             const WarningHandler& warn);

}  // namespace linescan::sim
