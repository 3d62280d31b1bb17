// SPDX-License-Identifier: LGPL-2.1-or-later
// What a device says about itself (USB 2.0, chapter 9).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace linescan::emulator {

using Bytes = std::vector<uint8_t>;

struct Endpoint {
  uint8_t address = 0;
  bool is_interrupt = false;  // otherwise bulk
};

struct Identity {
  uint16_t vendor_id = 0;
  uint16_t product_id = 0;
  uint16_t release = 0;
  std::string manufacturer;
  std::string product;
  std::string serial;
  bool high_speed = true;
  // The endpoints of each interface.
  std::vector<std::vector<Endpoint>> interfaces;

  size_t packet_bytes() const { return high_speed ? 512 : 64; }
};

struct Setup {
  uint8_t request_type = 0;
  uint8_t request = 0;
  uint16_t value = 0;
  uint16_t index = 0;
};

void append_little_endian(Bytes& out, uint32_t number, size_t bytes);

Bytes device_descriptor(const Identity& identity);
Bytes configuration_descriptor(const Identity& identity);

// Empty if the request is to be stalled.
std::optional<Bytes> answer_standard_request(const Identity& identity, const Setup& setup);

}  // namespace linescan::emulator
