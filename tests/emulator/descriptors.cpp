// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/descriptors.h"

#include <linux/usb/ch9.h>

#include <array>

namespace linescan::emulator {
namespace {

constexpr uint16_t us_english = 0x0409;
constexpr size_t max_string_length = 126;

std::optional<Bytes> string_descriptor(const Identity& identity, size_t index) {
  const std::array strings{&identity.manufacturer, &identity.product, &identity.serial};
  if (index > strings.size())
    return std::nullopt;
  Bytes out{0, USB_DT_STRING};
  if (index == 0) {
    append_little_endian(out, us_english, 2);
  } else {
    for (const char letter : strings[index - 1]->substr(0, max_string_length))
      append_little_endian(out, static_cast<uint8_t>(letter), 2);
  }
  out[0] = out.size();
  return out;
}

void append(Bytes& out, std::initializer_list<size_t> bytes) {
  for (const size_t byte : bytes)
    out.push_back(static_cast<uint8_t>(byte));
}

}  // namespace

void append_little_endian(Bytes& out, uint32_t number, size_t bytes) {
  for (size_t i = 0; i < bytes; ++i)
    out.push_back(static_cast<uint8_t>(number >> (8 * i)));
}

Bytes device_descriptor(const Identity& identity) {
  // USB 2.00, class given by the interfaces, 64 bytes on endpoint 0.
  Bytes out{USB_DT_DEVICE_SIZE, USB_DT_DEVICE, 0x00, 0x02, 0, 0, 0, 64};
  for (const uint16_t number : {identity.vendor_id, identity.product_id, identity.release})
    append_little_endian(out, number, 2);
  // The three strings' indices, and one configuration.
  append(out, {1, 2, identity.serial.empty() ? 0U : 3U, 1});
  return out;
}

Bytes configuration_descriptor(const Identity& identity) {
  Bytes out;
  // Configuration 1, bus powered, 500 mA.
  append(out, {USB_DT_CONFIG_SIZE, USB_DT_CONFIG, 0, 0, identity.interfaces.size(), 1, 0,
               USB_CONFIG_ATT_ONE, 250});
  for (size_t number = 0; number < identity.interfaces.size(); ++number) {
    append(out, {USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, number, 0,
                 identity.interfaces[number].size(), USB_CLASS_VENDOR_SPEC, 0, 0, 0});
    for (const Endpoint& endpoint : identity.interfaces[number]) {
      append(out, {USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, endpoint.address});
      out.push_back(endpoint.is_interrupt ? USB_ENDPOINT_XFER_INT : USB_ENDPOINT_XFER_BULK);
      append_little_endian(out, identity.packet_bytes(), 2);
      out.push_back(endpoint.is_interrupt ? 1 : 0);
    }
  }
  out[2] = out.size();
  return out;
}

std::optional<Bytes> answer_standard_request(const Identity& identity, const Setup& setup) {
  if (setup.request == USB_REQ_GET_STATUS)
    return Bytes{0, 0};
  if (setup.request == USB_REQ_GET_CONFIGURATION)
    return Bytes{1};
  if (setup.request != USB_REQ_GET_DESCRIPTOR)
    return std::nullopt;
  switch (setup.value >> 8) {
    case USB_DT_DEVICE:
      return device_descriptor(identity);
    case USB_DT_CONFIG:
      return configuration_descriptor(identity);
    case USB_DT_STRING:
      return string_descriptor(identity, setup.value & 0xFFU);
    default:
      return std::nullopt;
  }
}

}  // namespace linescan::emulator
