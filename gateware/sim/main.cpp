// SPDX-License-Identifier: LGPL-2.1-or-later
// An emulator for scripts/with-usb-device whose bridge is the simulated gateware.
#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "gateware/sim/sensor_board.h"
#include "tools/emulator/program.h"

using namespace linescan;
using namespace linescan::emulator;

namespace {

// Each value tells its place in the readout, its exposure's number, and the time that the pins
// gave.
void show_known_values(const Charge& charge, std::span<uint16_t> readout, size_t colours) {
  for (size_t index = 0; index < readout.size(); ++index) {
    const uint64_t base = (7 * index + 1000 * charge.number) % 8191;
    const double value = static_cast<double>(base) + charge.exposure_us[index % colours];
    readout[index] = static_cast<uint16_t>(std::min(value + 0.5, 65535.0));
  }
}

class GatewareFactory final : public ModelFactory {
 public:
  void add_options(Options& options) override {
    InputSignals& inputs = settings_.inputs;
    options.add_heading("The simulated gateware (bad timing on the sensor's pins is printed)");
    options.add("sensor", "NAME", "as in linescansrc (elis-1024)", settings_.board.sensor);
    options.add("dies", "N", "", dies_);
    options.add("trigger-rate", "HZ", "", inputs.trigger_hz);
    options.add("gate-rate", "HZ", "", inputs.gate_hz);
    options.add("encoder-rate", "HZ", "", inputs.encoder_counts_per_second);
    options.add("adc-delay", "TICKS", "of the ADCs' pipeline (8)", settings_.adc_delay);
    options.add("board-log", "FILE", "lists the pins at reset, START and STOP", settings_.log_path);
    options.add("damage-command", "N", "that command, from 0, has a bit flipped",
                settings_.damage_command);
    options.add("pause-at", "MS", "when, after START, the USB pauses (0)", settings_.pause_at_ms);
    options.add("pause", "MS", "for how long (0)", settings_.pause_ms);
  }

  std::unique_ptr<StreamModel> create() override {
    if (settings_.adc_delay > gateware::max_adc_delay) {
      throw Error(Error::Kind::settings, text("--adc-delay cannot be ", settings_.adc_delay, "."),
                  text("Give it 0 to ", gateware::max_adc_delay, "."));
    }
    Board& board = settings_.board;
    board.dies = dies_;
    board.light = [colours = board.sensor == "kli-8023" ? 3 : 1](auto& charge, auto readout) {
      show_known_values(charge, readout, colours);
    };
    board.on_violation = [](const std::string& message) { complain("Bad timing. " + message); };
    return std::make_unique<gateware::SensorBoard>(settings_);
  }

 private:
  gateware::BoardSettings settings_;
  uint64_t dies_ = 15;
};

}  // namespace

int main(int argc, char** argv) {
  GatewareFactory factory;
  return run_program(argc, argv, factory);
}
