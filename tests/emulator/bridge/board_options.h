// SPDX-License-Identifier: LGPL-2.1-or-later
// The options that say what is wired to a bridge, for any model of the bridge itself.
#pragma once

#include "hal/sim/settings.h"
#include "tests/emulator/bridge/input_signals.h"
#include "tests/emulator/bridge/pin_sensor.h"
#include "tests/emulator/options.h"

namespace linescan::emulator {

class BoardOptions {
 public:
  void add_options(Options& options);

  // These throw an Error at a value out of range. Bad timing is printed on standard error. With
  // --sensor=none the board's `sensor` is empty.
  Board board(double tick_hz) const;
  InputSignals inputs(double tick_hz) const;

 private:
  Board board_;
  InputSignals inputs_;
  sim::Settings world_;
};

}  // namespace linescan::emulator
