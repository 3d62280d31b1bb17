// SPDX-License-Identifier: LGPL-2.1-or-later
// The two ways to a bridge: an FTDI chip's synchronous FIFO, and plain bulk endpoints.
#pragma once

#include <memory>

#include "hal/usb/byte_link.h"
#include "hal/usb/device_name.h"

namespace linescan {

// The name is of Kind::ftdi or Kind::bulk.
std::unique_ptr<ByteLink> open_link(const DeviceName& name);

}  // namespace linescan
