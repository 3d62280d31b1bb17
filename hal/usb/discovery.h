// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds out what is plugged in, without opening any of it.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "hal/usb/device_name.h"

struct libusb_context;
struct libusb_device;

namespace linescan {

// A bridge shares its ID with other products. This USB product string tells it from them.
inline constexpr std::string_view bridge_product = "Linescan bridge";

struct PluggedDevice {
  UsbId id;
  std::string serial;
  std::string product;
  std::string node;  // "/dev/bus/usb/001/002"
  // A private context, as a plugin shares its process. It has to outlive the device.
  std::shared_ptr<libusb_context> context;
  std::shared_ptr<libusb_device> device;

  DeviceName name() const { return {DeviceName::kind_of(id), id, serial}; }
};

// Every STS, and every bridge that has the product string above. Empty where there is no USB.
std::vector<PluggedDevice> list_known_devices();

// The devices that the name could mean, whatever their serial numbers.
std::vector<PluggedDevice> list_candidates(const DeviceName& name);

// The one candidate that the name means. Throws if there is none, or more than one.
const PluggedDevice& choose_device(const DeviceName& name,
                                   std::span<const PluggedDevice> candidates);

}  // namespace linescan
