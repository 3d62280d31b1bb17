// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/emulator/bridge/bridge_factory.h"

#include "core/error.h"
#include "core/text.h"
#include "tools/emulator/bridge/paced_bridge.h"
#include "tools/emulator/event_log.h"

namespace linescan::emulator {
namespace {

void check_option(const char* name, double value, double least, double most) {
  if (value < least || value > most) {
    throw Error(Error::Kind::settings, text("--", name, " cannot be ", value, "."),
                text("Give it ", least, " to ", most, "."));
  }
}

class BridgeFactory final : public ModelFactory {
 public:
  void add_options(Options& options) override {
    add_board_options(options);
    add_bridge_options(options);
    add_fault_options(options);
  }

  std::unique_ptr<StreamModel> create() override {
    check_ranges();
    Board& board = settings_.board;
    board.dies = static_cast<unsigned>(dies_);
    board.on_violation = [](const std::string& message) { complain("Bad timing. " + message); };
    if (board.sensor == "none")
      board.sensor.clear();
    return make_paced_bridge(settings_, pace_);
  }

 private:
  void add_board_options(Options& options) {
    Board& board = settings_.board;
    InputSignals& inputs = settings_.inputs;
    options.add_heading("What is wired to the bridge (bad timing on the sensor's pins is printed)");
    options.add("sensor", "NAME", "as in linescansrc (elis-1024), or none for a test count",
                board.sensor);
    options.add("dies", "N", "of an amis-721250 (15)", dies_);
    options.add("cell-layout", "LIST", "as in linescansrc", board.cell_layout);
    options.add("trigger-rate", "HZ", "a square wave on the trigger input", inputs.trigger_hz);
    options.add("gate-rate", "HZ", "a square wave on the gate input", inputs.gate_hz);
    options.add("encoder-rate", "HZ", "counts in a second; negative for backwards",
                inputs.encoder_counts_per_second);
  }

  void add_bridge_options(Options& options) {
    options.add_heading("The bridge");
    options.add("tick-rate", "HZ", "its clock (60e6)", settings_.board.tick_hz);
    options.add("adcs", "N", "how many ADCs it has (3)", settings_.adcs);
    options.add("adc-bits", "N", "of each (16)", settings_.adc_bits);
    options.add("protocol", "N", "the major version that it reports (1)", settings_.version);
    options.add("speed", "FACTOR", "how much faster than real time it may run (1)", pace_.speed);
    options.add("patience", "MS", "how far the host may lag before lines are lost (250)",
                pace_.patience_ms);
  }

  void add_fault_options(Options& options) {
    options.add_heading("Bridge faults (commands and lines count from 0)");
    options.add("refuse-command", "N", "that command gets a NACK", settings_.refuse_command);
    options.add("damage-command", "N", "that command has a bit flipped", settings_.damage_command);
    options.add("reset-at-line", "N", "it resets itself", settings_.reset_at_line);
    options.add("overrun-at-line", "N", "the link takes nothing for a while",
                settings_.overrun_at_line);
    options.add("overrun-time", "MS", "for how long (200)", settings_.overrun_ms);
  }

  void check_ranges() const {
    const double tick_hz = settings_.board.tick_hz;
    const InputSignals& inputs = settings_.inputs;
    check_option("dies", static_cast<double>(dies_), 1, 1000);
    check_option("tick-rate", tick_hz, 1e3, 4e9);
    check_option("trigger-rate", inputs.trigger_hz, 0, tick_hz / 2);
    check_option("gate-rate", inputs.gate_hz, 0, tick_hz / 2);
    check_option("encoder-rate", inputs.encoder_counts_per_second, -tick_hz, tick_hz);
    check_option("adcs", static_cast<double>(settings_.adcs), 1, 3);
    check_option("adc-bits", static_cast<double>(settings_.adc_bits), 1, 16);
    check_option("protocol", static_cast<double>(settings_.version), 0, 255);
    check_option("speed", pace_.speed, 1e-3, 1e3);
    check_option("patience", pace_.patience_ms, 0, 1e9);
    check_option("overrun-time", settings_.overrun_ms, 0, 1e9);
  }

  BridgeSettings settings_;
  Pace pace_;
  uint64_t dies_ = settings_.board.dies;
};

}  // namespace

std::unique_ptr<ModelFactory> make_bridge_factory() {
  return std::make_unique<BridgeFactory>();
}

}  // namespace linescan::emulator
