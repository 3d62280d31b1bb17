// SPDX-License-Identifier: LGPL-2.1-or-later
// A sensor as its pins see it. It answers the clocks, and checks them against its datasheet.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

namespace linescan::emulator {

// What the pins have made a sensor hold.
struct Charge {
  // Counts the calls of restart().
  uint64_t run = 0;
  // Counts the run's exposures that were sampled. One that is clocked out unseen has no number.
  uint64_t number = 0;
  unsigned resolution = 0;   // as the datasheet names it
  bool is_extended = false;  // KLI-8023
  bool is_rolling = false;   // ELIS-1024, in DPR mode
  bool blooms = false;       // CCD181
  std::array<double, 3> exposure_us{};
};

// Writes what the ADCs would give for all cells, each cell's colours in turn. It is called for each
// read, and several times in a read of pixels that are still integrating.
using Light = std::function<void(const Charge& charge, std::span<uint16_t> readout)>;

// Hears of each rule once, when it is first broken.
using ViolationHandler = std::function<void(const std::string& message)>;

struct Board {
  std::string sensor = "elis-1024";
  unsigned dies = 15;
  std::string cell_layout;  // empty for the one that hal/sensors assumes
  double tick_hz = 60e6;
  Light light;
  ViolationHandler on_violation;
};

// The pins are those of docs/formats/bridge-protocol.md. Ticks never fall, except at restart().
class PinSensor {
 public:
  virtual ~PinSensor() = default;

  // The pins have been like this for ever. Call it at START, as STOP may cut any pulse short.
  virtual void restart(uint16_t pins) = 0;
  virtual void drive(uint64_t tick, uint16_t pins) = 0;
  // What an ADC takes just before `tick`: call it before drive() with the same tick.
  virtual uint16_t sample(uint64_t tick, unsigned adc) = 0;
};

// Throws an Error if there is no model of the board's sensor.
std::unique_ptr<PinSensor> make_pin_sensor(const Board& board);

}  // namespace linescan::emulator
