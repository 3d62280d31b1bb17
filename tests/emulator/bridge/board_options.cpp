// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/board_options.h"

#include "core/error.h"
#include "core/text.h"
#include "tests/emulator/bridge/simulated_light.h"
#include "tests/emulator/event_log.h"

namespace linescan::emulator {

void BoardOptions::add_options(Options& options) {
  options.add_heading("What is wired to the bridge (bad timing on the sensor's pins is printed)");
  options.add("sensor", "NAME", "as in linescansrc (elis-1024), or none for a test count",
              board_.sensor);
  options.add("dies", "N", "of an amis-721250 (15)", dies_);
  options.add("cell-layout", "LIST", "as in linescansrc", board_.cell_layout);
  options.add("scene", "NAME", "as sim-scene (chart)", world_.conditions.scene);
  options.add("light", "FACTOR", "as sim-light (1)", world_.conditions.light);
  options.add("seed", "N", "as sim-seed", seed_);
  options.add("noise-seed", "N", "as sim-noise-seed", noise_seed_);
  options.add("trigger-rate", "HZ", "a square wave on the trigger input", inputs_.trigger_hz);
  options.add("gate-rate", "HZ", "a square wave on the gate input", inputs_.gate_hz);
  options.add("encoder-rate", "HZ", "counts in a second; negative for backwards",
              inputs_.encoder_counts_per_second);
}

Board BoardOptions::board(double tick_hz) const {
  check_option("dies", static_cast<double>(dies_), 1, 1000);
  check_option("light", world_.conditions.light, 0, 1e6);
  check_option("seed", static_cast<double>(seed_), 0, UINT32_MAX);
  check_option("noise-seed", static_cast<double>(noise_seed_), 0, UINT32_MAX);
  sim::Settings world = world_;
  world.seed = static_cast<unsigned>(seed_);
  world.noise_seed = static_cast<unsigned>(noise_seed_);

  Board board = board_;
  board.dies = static_cast<unsigned>(dies_);
  board.tick_hz = tick_hz;
  board.on_violation = [](const std::string& message) { complain("Bad timing. " + message); };
  if (board.sensor == "none")
    board.sensor.clear();
  else
    board.light = simulated_light(board, world);
  return board;
}

InputSignals BoardOptions::inputs(double tick_hz) const {
  check_option("trigger-rate", inputs_.trigger_hz, 0, tick_hz / 2);
  check_option("gate-rate", inputs_.gate_hz, 0, tick_hz / 2);
  check_option("encoder-rate", inputs_.encoder_counts_per_second, -tick_hz, tick_hz);
  return inputs_;
}

void check_option(const char* name, double value, double least, double most) {
  if (value < least || value > most) {
    throw Error(Error::Kind::settings, text("--", name, " cannot be ", value, "."),
                text("Give it ", least, " to ", most, "."));
  }
}

}  // namespace linescan::emulator
