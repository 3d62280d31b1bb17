// SPDX-License-Identifier: LGPL-2.1-or-later
// The two ways to a bridge: an FTDI chip's synchronous FIFO, and plain bulk endpoints.
#pragma once

#include <memory>

#include "hal/usb/byte_link.h"
#include "hal/usb/discovery.h"

namespace linescan::bridge {

// A bridge shares its ID with other products. This USB product string tells it from them.
inline constexpr std::string_view usb_product = "Linescan bridge";
// The FT232H and the FT2232H.
inline constexpr UsbId ftdi_ids[] = {{0x0403, 0x6014}, {0x0403, 0x6010}};

std::unique_ptr<ByteLink> open_ftdi_link(const std::string& serial);
// The address is VID:PID[:SERIAL].
std::unique_ptr<ByteLink> open_bulk_link(const std::string& address);

// These list only what has the product string above.
std::vector<FoundDevice> list_ftdi();
std::vector<FoundDevice> list_bulk();

}  // namespace linescan::bridge
