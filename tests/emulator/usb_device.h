// SPDX-License-Identifier: LGPL-2.1-or-later
// An emulated device as the bus sees it: descriptors, requests and packets.
#pragma once

#include <chrono>
#include <span>

#include "tests/emulator/descriptors.h"

namespace linescan::emulator {

using Clock = std::chrono::steady_clock;

struct Packet {
  size_t size = 0;
  // Whether it ends in data of the kind that progress() counts, and so is worth spoiling.
  bool has_data = false;
};

class UsbDevice {
 public:
  virtual ~UsbDevice() = default;

  virtual const Identity& identity() const = 0;

  // Empty if the request is to be stalled.
  virtual std::optional<Bytes> vendor_request(const Setup& /*setup*/) { return std::nullopt; }
  virtual void receive(uint8_t endpoint, std::span<const uint8_t> bytes) = 0;
  // Writes the endpoint's next packet into `room`, which fits a full one. Empty for "not yet".
  virtual std::optional<Packet> send(uint8_t endpoint, std::span<uint8_t> room) = 0;

  // How much it has sent, in the unit that faults are timed in.
  virtual uint64_t progress() const = 0;
};

}  // namespace linescan::emulator
