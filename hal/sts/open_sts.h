// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <memory>

#include "core/error.h"
#include "hal/device.h"
#include "hal/usb/device_name.h"

namespace linescan {

// The serial number may be the one in the USB descriptor, or the one that the device tells.
std::unique_ptr<Device> open_sts(const DeviceName& name, const WarningHandler& warn);

}  // namespace linescan
