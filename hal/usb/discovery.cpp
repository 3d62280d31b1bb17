// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/usb/discovery.h"

#include <glib.h>
#include <libusb.h>

#include <algorithm>
#include <array>

#include "core/log.h"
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

std::optional<uint16_t> parse_hex(std::string_view digits) {
  if (digits.starts_with("0x") || digits.starts_with("0X"))
    digits.remove_prefix(2);
  return parse_integer<uint16_t>(digits, 16);
}

}  // namespace

std::string to_text(UsbId id) {
  return text(hex(id.vendor, 4), ':', hex(id.product, 4));
}

UsbId parse_usb_id(std::string_view address) {
  const std::vector<std::string_view> parts = split(address, ':');
  const auto vendor = parts.size() >= 2 ? parse_hex(parts[0]) : std::nullopt;
  const auto product = vendor ? parse_hex(parts[1]) : std::nullopt;
  if (!vendor || !product) {
    refuse(text("\"usb:", address, "\" lacks a valid vendor and product ID."),
           "Write them in hexadecimal, as lsusb does: device=usb:1209:0001.");
  }
  return {*vendor, *product};
}

std::string usb_device_name(std::string_view family, std::string_view serial) {
  return text(family, serial.empty() ? "" : ":", serial);
}

FoundDevice PluggedDevice::found_as(std::string_view product_name) const {
  return {name(), std::string(product_name), serial, "libusb", node, to_text(id)};
}

std::vector<PluggedDevice> list_usb_devices() {
  libusb_context* new_context = nullptr;
  if (const int result = libusb_init(&new_context); result != LIBUSB_SUCCESS) {
    LINESCAN_LOG(usb, debug, "There is no USB: ", libusb_error_name(result));
    return {};
  }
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
    const UsbId id{descriptor.idVendor, descriptor.idProduct};
    devices.push_back({
        .id = id,
        .family = "usb:" + to_text(id),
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

std::vector<PluggedDevice> list_usb_devices(std::string_view family, std::span<const UsbId> ids) {
  std::vector<PluggedDevice> devices = list_usb_devices();
  std::erase_if(devices, [&](const PluggedDevice& device) {
    return std::find(ids.begin(), ids.end(), device.id) == ids.end();
  });
  for (PluggedDevice& device : devices)
    device.family = family;
  return devices;
}

const PluggedDevice& choose_device(std::span<const PluggedDevice> candidates,
                                   std::string_view family, std::string_view serial) {
  const std::string name = usb_device_name(family, serial);
  std::vector<const PluggedDevice*> matches;
  std::string present;
  for (const PluggedDevice& device : candidates) {
    LINESCAN_LOG(usb, info, "Found ", device.name(), " at ", device.node, ": ID ",
                 to_text(device.id), ", product \"", device.product, '"');
    present += text(present.empty() ? "" : ", ", device.name());
    if (serial.empty() || serial == device.serial)
      matches.push_back(&device);
  }
  if (matches.size() > 1) {
    refuse(text("More than one device fits ", name, "."),
           text("Name one by a serial number of its own: ", present, "."));
  }
  if (matches.empty()) {
    throw Error(Error::Kind::not_found, text("The device ", name, " was not found."),
                candidates.empty() ? "Check that it is plugged in and that lsusb lists it."
                                   : text("Of its kind, these are plugged in: ", present, "."));
  }
  return *matches.front();
}

}  // namespace linescan
