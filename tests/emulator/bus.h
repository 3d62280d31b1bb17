// SPDX-License-Identifier: LGPL-2.1-or-later
// The host controller and the cable: turns transfers into packets, and injects the faults.
#pragma once

#include <set>

#include "tests/emulator/event_log.h"
#include "tests/emulator/faults.h"
#include "tests/emulator/usb_device.h"

namespace linescan::emulator {

struct Transfer {
  uint8_t endpoint = 0;
  size_t length = 0;
  // What has come from the device.
  Bytes data;
  // Set when it has ended: 0 or a negative errno, as Linux reports it.
  std::optional<int> status;
};

class Bus {
 public:
  Bus(UsbDevice& device, const Faults& faults, EventLog& log)
      : device_(device), faults_(faults), log_(log) {}

  const Identity& identity() const { return device_.identity(); }
  const Faults& faults() const { return faults_; }
  bool has_endpoint(uint8_t address) const;

  void control(const Setup& setup, Transfer& transfer);
  // A deaf device leaves the transfer waiting.
  void write(std::span<const uint8_t> bytes, Transfer& transfer);
  // Adds packets until the transfer ends, the device has none, or the time is up.
  void read(Transfer& transfer, Clock::time_point until);
  void clear_halt(uint8_t endpoint);

  void unplug() { unplugged_ = true; }
  bool is_unplugged() const { return unplugged_; }

 private:
  bool is_due(std::optional<uint64_t>& fault, const char* name);
  std::optional<int> failure(uint8_t endpoint);
  std::optional<size_t> next_packet(uint8_t endpoint, std::span<uint8_t> room);

  UsbDevice& device_;
  Faults faults_;
  EventLog& log_;
  std::set<uint8_t> halted_;
  bool unplugged_ = false;
};

}  // namespace linescan::emulator
