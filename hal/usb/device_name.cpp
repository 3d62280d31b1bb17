// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/usb/device_name.h"

#include <charconv>
#include <optional>

#include "core/error.h"
#include "core/text.h"

namespace linescan {
namespace {

std::string four_hex_digits(unsigned number) {
  std::string digits;
  for (int shift = 12; shift >= 0; shift -= 4)
    digits += "0123456789abcdef"[(number >> shift) & 0xF];
  return digits;
}

std::optional<uint16_t> parse_hex(std::string_view digits) {
  if (digits.starts_with("0x") || digits.starts_with("0X"))
    digits.remove_prefix(2);
  uint16_t number = 0;
  const char* const end = digits.data() + digits.size();
  const auto result = std::from_chars(digits.data(), end, number, 16);
  if (result.ec != std::errc() || result.ptr != end)
    return std::nullopt;
  return number;
}

// Removes and returns what comes before the next colon. A serial number may itself have colons.
std::string_view take_part(std::string_view& rest) {
  const std::string_view part = rest.substr(0, rest.find(':'));
  rest.remove_prefix(std::min(rest.size(), part.size() + 1));
  return part;
}

}  // namespace

std::string to_text(UsbId id) {
  return text(four_hex_digits(id.vendor), ':', four_hex_digits(id.product));
}

DeviceName::Kind DeviceName::kind_of(UsbId id) {
  if (id == sts_id)
    return Kind::sts;
  return id == ft232h_id || id == ft2232h_id ? Kind::ftdi : Kind::bulk;
}

DeviceName DeviceName::parse(std::string_view name) {
  std::string_view rest = name;
  const std::string_view scheme = take_part(rest);
  if (scheme == "sts")
    return {Kind::sts, {}, std::string(rest)};

  if (scheme == "ftdi") {
    if (rest.empty()) {
      throw Error(Error::Kind::settings,
                  "An FTDI chip needs its serial number, as JTAG and serial adapters look alike.",
                  "Use device=ftdi:SERIAL; `lsusb -v -d 0403:` shows it as iSerial.");
    }
    return {Kind::ftdi, {}, std::string(rest)};
  }

  if (scheme != "usb") {
    throw Error(Error::Kind::settings, text("There is no device called \"", name, "\"."),
                "Use sim, sts[:SERIAL], ftdi:SERIAL or usb:VID:PID[:SERIAL].");
  }
  const auto vendor = parse_hex(take_part(rest));
  const auto product = parse_hex(take_part(rest));
  if (!vendor || !product) {
    throw Error(Error::Kind::settings, text("\"", name, "\" lacks a valid vendor and product ID."),
                "Write them in hexadecimal, as lsusb does: device=usb:1209:0001.");
  }
  const UsbId id{*vendor, *product};
  if (kind_of(id) != Kind::bulk) {
    throw Error(Error::Kind::settings, text(to_text(id), " is not a plain bulk bridge."),
                kind_of(id) == Kind::sts ? "Use device=sts." : "Use device=ftdi:SERIAL.");
  }
  return {Kind::bulk, id, std::string(rest)};
}

std::string to_text(const DeviceName& name) {
  const std::string serial = name.serial.empty() ? "" : ":" + name.serial;
  if (name.kind == DeviceName::Kind::bulk)
    return text("usb:", to_text(name.id), serial);
  return text(name.kind == DeviceName::Kind::sts ? "sts" : "ftdi", serial);
}

}  // namespace linescan
