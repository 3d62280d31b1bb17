// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <memory>
#include <string>

#include "core/error.h"
#include "hal/device.h"

namespace linescan {

// Opens `sts[:SERIAL]`, `ftdi:SERIAL` or `usb:VID:PID[:SERIAL]`.
std::unique_ptr<Device> open_hardware(const std::string& name, const WarningHandler& warn);

}  // namespace linescan
