// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <memory>
#include <string>

#include "hal/usb/byte_link.h"

namespace linescan {

// Opens `ftdi:SERIAL` or `usb:VID:PID[:SERIAL]`.
std::unique_ptr<ByteLink> open_link(const std::string& name);

}  // namespace linescan
