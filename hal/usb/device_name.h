// SPDX-License-Identifier: LGPL-2.1-or-later
// The value of the `device` property, taken apart.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace linescan {

struct UsbId {
  uint16_t vendor = 0;
  uint16_t product = 0;

  bool operator==(const UsbId&) const = default;
};

inline constexpr UsbId sts_id{0x2457, 0x4000};
inline constexpr UsbId ft232h_id{0x0403, 0x6014};
inline constexpr UsbId ft2232h_id{0x0403, 0x6010};

// As lsusb prints it: "2457:4000".
std::string to_text(UsbId id);

struct DeviceName {
  enum class Kind { sts, ftdi, bulk };

  Kind kind = Kind::sts;
  UsbId id;            // for Kind::bulk
  std::string serial;  // empty for any; never so for Kind::ftdi

  // Reads `sts[:SERIAL]`, `ftdi:SERIAL` or `usb:VID:PID[:SERIAL]`, and throws at anything else.
  static DeviceName parse(std::string_view name);
  // The kind of device that has this ID.
  static Kind kind_of(UsbId id);

  bool admits(UsbId other) const {
    return kind_of(other) == kind && (kind != Kind::bulk || other == id);
  }
};

std::string to_text(const DeviceName& name);

}  // namespace linescan
