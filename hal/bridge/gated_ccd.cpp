// SPDX-License-Identifier: LGPL-2.1-or-later
// Programs for sensors like the KLI-8023: "Image Acquisition", "Exposure Control" and Table 9.
#include "hal/bridge/ccd.h"

namespace linescan::bridge::gated_ccd {
namespace {

constexpr Pins phi1 = 1 << 0;
constexpr Pins phi2 = 1 << 1;
constexpr Pins phi_r = 1 << 2;
constexpr Pins tg1 = 1 << 3;
constexpr Pins tg2 = 1 << 4;
constexpr std::array<Pins, 3> log_gates{1 << 5, 1 << 6, 1 << 7};
constexpr Pins clamp = 1 << 8;
constexpr Pins extended = 1 << 9;

constexpr double reset_pulse_us = 0.02;
constexpr double charge_drain_us = 1;
constexpr uint8_t all_rows = 0b111;
constexpr uint8_t middle_row = 0b010;

// The output is reset and clamped while phi2 is high, and gets its charge when phi2 falls. The
// guards are the delays from the clamp to that edge, and from the sample to the next reset.
std::vector<Phase> cell(const TickSchedule& schedule, Pins bias, uint8_t sample) {
  const Ticks half = schedule.pixel / 2;
  const Ticks reset = std::max(schedule.at_least_us(reset_pulse_us), schedule.pixel / 8);
  const Ticks guard = std::max<Ticks>(schedule.pixel / 20, 1);
  return {{Pins(bias | phi2 | phi_r), reset},
          {Pins(bias | phi2 | clamp), excess(half, reset + guard)},
          {Pins(bias | phi2), guard},
          {Pins(bias | phi1), schedule.pixel - half - guard, sample},
          {Pins(bias | phi1), guard}};
}

}  // namespace

Program make_program(const ReadoutPlan& plan, const TickSchedule& schedule) {
  const Pins bias = plan.mode() == Mode::extended ? extended : 0;
  const Ticks pixel = schedule.pixel;
  // One period before the gates open, and one for each to clear.
  const Ticks open_periods = std::max(plan.sensor.transfer_periods, 4U) - 3;
  const Ticks open = gate_ticks(plan, schedule, open_periods);

  CcdClocks clocks;
  clocks.rest = bias | phi1;
  clocks.transfer.hold(clocks.rest, (open_periods + 1) * pixel - open)
      .hold(clocks.rest | tg1 | tg2, open);
  clocks.recovery.hold(clocks.rest | tg2, pixel).hold(clocks.rest, pixel);
  clocks.readout.repeat(cell(schedule, bias, plan.sensor.colours > 1 ? all_rows : middle_row),
                        plan.layout.cells);
  clocks.shift = cell(schedule, bias, 0);
  clocks.drains = log_gates;
  clocks.min_drain = schedule.at_least_us(charge_drain_us);
  return ccd_program(plan, schedule, clocks);
}

}  // namespace linescan::bridge::gated_ccd
