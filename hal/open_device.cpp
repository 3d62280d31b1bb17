// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/open_device.h"

#include "hal/bridge/bridge_device.h"
#include "hal/sts/open_sts.h"
#include "hal/usb/open_link.h"

namespace linescan {

std::unique_ptr<Device> open_hardware(const std::string& name, const WarningHandler& warn) {
  const DeviceName parsed = DeviceName::parse(name);
  if (parsed.kind == DeviceName::Kind::sts)
    return open_sts(parsed, warn);
  return open_bridge(open_link(parsed), warn);
}

}  // namespace linescan
