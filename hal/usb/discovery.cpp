// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/usb/discovery.h"

#include <glib.h>
#include <libusb.h>

#include <array>

#include "core/error.h"
#include "core/text.h"

namespace linescan {
namespace {

std::string three_digits(unsigned number) {
  return std::to_string(1000 + number).substr(1);
}

// libusb has to open a device to read its strings, but the kernel keeps a copy in sysfs.
std::string cached_string(libusb_device* device, const char* attribute) {
  std::array<uint8_t, 7> ports{};
  const int depth = libusb_get_port_numbers(device, ports.data(), ports.size());
  std::string path = text("/sys/bus/usb/devices/", unsigned{libusb_get_bus_number(device)});
  for (int i = 0; i < depth; ++i)
    path += text(i == 0 ? '-' : '.', unsigned{ports[i]});

  gchar* contents = nullptr;
  if (!g_file_get_contents(text(path, '/', attribute).c_str(), &contents, nullptr, nullptr))
    return {};
  const std::unique_ptr<gchar, decltype(&g_free)> owner(contents, g_free);
  return g_utf8_validate(contents, -1, nullptr) ? g_strstrip(contents) : "";
}

std::vector<PluggedDevice> list_all_devices() {
  libusb_context* new_context = nullptr;
  if (libusb_init(&new_context) != LIBUSB_SUCCESS)
    return {};
  const std::shared_ptr<libusb_context> context(new_context, libusb_exit);

  libusb_device** list = nullptr;
  const ssize_t count = libusb_get_device_list(context.get(), &list);
  const auto free_list = [](libusb_device** owned) { libusb_free_device_list(owned, 1); };
  const std::unique_ptr<libusb_device*, decltype(free_list)> owner(list, free_list);

  std::vector<PluggedDevice> devices;
  for (ssize_t i = 0; i < count; ++i) {
    libusb_device_descriptor descriptor{};
    if (libusb_get_device_descriptor(list[i], &descriptor) != LIBUSB_SUCCESS)
      continue;
    devices.push_back({
        .id = {descriptor.idVendor, descriptor.idProduct},
        .serial = cached_string(list[i], "serial"),
        .product = cached_string(list[i], "product"),
        .node = text("/dev/bus/usb/", three_digits(libusb_get_bus_number(list[i])), '/',
                     three_digits(libusb_get_device_address(list[i]))),
        .context = context,
        .device = {libusb_ref_device(list[i]),
                   [context](libusb_device* device) { libusb_unref_device(device); }},
    });
  }
  return devices;
}

bool is_known(const PluggedDevice& device) {
  const DeviceName name = device.name();
  if (name.kind == DeviceName::Kind::ftdi && name.serial.empty())
    return false;
  return name.kind == DeviceName::Kind::sts || device.product == bridge_product;
}

}  // namespace

std::vector<PluggedDevice> list_known_devices() {
  auto devices = list_all_devices();
  std::erase_if(devices, [](const PluggedDevice& device) { return !is_known(device); });
  return devices;
}

std::vector<PluggedDevice> list_candidates(const DeviceName& name) {
  auto devices = list_all_devices();
  std::erase_if(devices, [&](const PluggedDevice& device) { return !name.admits(device.id); });
  return devices;
}

const PluggedDevice& choose_device(const DeviceName& name,
                                   std::span<const PluggedDevice> candidates) {
  std::vector<const PluggedDevice*> matches;
  std::string present;
  for (const PluggedDevice& device : candidates) {
    present += text(present.empty() ? "" : ", ", to_text(device.name()));
    if (name.serial.empty() || name.serial == device.serial)
      matches.push_back(&device);
  }
  if (matches.size() > 1) {
    throw Error(Error::Kind::settings, text("More than one device fits ", to_text(name), "."),
                text("Name one by a serial number of its own: ", present, "."));
  }
  if (matches.empty()) {
    throw Error(Error::Kind::not_found, text("The device ", to_text(name), " was not found."),
                candidates.empty() ? "Check that it is plugged in and that lsusb lists it."
                                   : text("Of its kind, these are plugged in: ", present, "."));
  }
  return *matches.front();
}

}  // namespace linescan
