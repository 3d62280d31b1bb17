// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/simulated_light.h"

#include <tuple>

#include "hal/sim/rig.h"

namespace linescan::emulator {
namespace {

auto chip_state(const Charge& charge) {
  return std::tuple(charge.run, charge.resolution, charge.is_extended, charge.is_rolling,
                    charge.blooms);
}

ReadoutPlan plan_of(Request request, const Charge& charge) {
  request.resolution = charge.resolution;
  request.anti_blooming = !charge.blooms;
  if (charge.is_extended)
    request.mode = Mode::extended;
  else if (charge.is_rolling)
    request.mode = Mode::dpr;
  return make_plan(request);
}

}  // namespace

Light simulated_light(const Board& board, const sim::Settings& settings) {
  const Request request{
      .sensor = board.sensor, .dies = board.dies, .cell_layout = board.cell_layout};
  // This first rig is never read: it shows a bad setting before the host is kept waiting.
  auto rig = std::make_shared<sim::Rig>(make_plan(request), settings);
  return [=, latest = Charge()](const Charge& charge, std::span<uint16_t> readout) mutable {
    if (chip_state(charge) != chip_state(latest))
      rig = std::make_shared<sim::Rig>(plan_of(request, charge), settings);
    latest = charge;
    rig->expose(charge.number, charge.exposure_us);
    rig->read(readout);
  };
}

}  // namespace linescan::emulator
