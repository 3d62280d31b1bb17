// SPDX-License-Identifier: LGPL-2.1-or-later
// What sits behind an emulated FTDI chip or a pair of bulk endpoints.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace linescan::emulator {

// One thread makes all calls, and the host's USB calls wait meanwhile, so each should return
// within some milliseconds. The model outlives the programs that open the device, as hardware
// does. One that keeps real time reads the clock itself. An exception ends the emulation.
class StreamModel {
 public:
  virtual ~StreamModel() = default;

  // Takes the host's bytes, which are cut at arbitrary places.
  virtual void receive(std::span<const uint8_t> bytes) = 0;

  // Writes the next bytes for the host and returns their number, which may be 0. It is called
  // only while the host has a transfer waiting, and then about once a millisecond or more often.
  virtual size_t send(std::span<uint8_t> room) = 0;
};

}  // namespace linescan::emulator
