// SPDX-License-Identifier: LGPL-2.1-or-later
// The simulator's scene and chip behind a pin model, so that a bridge gives device=sim's picture.
#pragma once

#include "hal/sim/settings.h"
#include "tests/emulator/bridge/pin_sensor.h"

namespace linescan::emulator {

// The scene starts afresh with each run, and moves one line for each exposure that is sampled. The
// lamp suits the sensor's default exposure. Throws an Error if the scene cannot be had.
Light simulated_light(const Board& board, const sim::Settings& settings);

}  // namespace linescan::emulator
