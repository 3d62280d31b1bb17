// SPDX-License-Identifier: LGPL-2.1-or-later
// The two USB faces of a bridge: an FTDI chip in FIFO mode, and a pair of bulk endpoints.
#pragma once

#include <memory>

#include "tests/emulator/stream_model.h"
#include "tests/emulator/usb_device.h"

namespace linescan::emulator {

enum class FtdiChip { ft232h, ft2232h };

// These take the IDs, strings and speed from `identity`, and add what the hardware fixes.
std::unique_ptr<UsbDevice> make_ftdi_device(Identity identity, FtdiChip chip,
                                            std::unique_ptr<StreamModel> model);
std::unique_ptr<UsbDevice> make_bulk_device(Identity identity, std::unique_ptr<StreamModel> model);

}  // namespace linescan::emulator
