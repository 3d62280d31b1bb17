// SPDX-License-Identifier: LGPL-2.1-or-later
// Programs for sensors like the CCD181: the notes to its timing diagram and to Figure 3.
#include "hal/bridge/ccd.h"

namespace linescan::bridge::dual_output_ccd {
namespace {

constexpr Pins phi1 = 1 << 0;
constexpr Pins phi2 = 1 << 1;
constexpr std::array<Pins, 2> phi_r{1 << 2, 1 << 3};
constexpr std::array<Pins, 2> phi_sh{1 << 4, 1 << 5};
constexpr Pins phi_x = 1 << 6;
constexpr Pins phi_ic = 1 << 7;
// For each resolution, highest first, the switch that stays low.
constexpr std::array<Pins, 4> length_switches{0, 1 << 10, 1 << 9, 1 << 8};
constexpr Pins anti_blooming = 1 << 11;

constexpr double edge_us = 0.02;
constexpr double reset_pulse_us = 0.03;
constexpr double hold_pulse_us = 0.08;
constexpr double integration_control_edge_us = 4;

Pins clocked_switches(const ReadoutPlan& plan) {
  Pins clocked = 0;
  for (size_t index = 0; index < length_switches.size(); ++index) {
    const std::vector<Resolution>& all = plan.sensor.resolutions;
    if (index >= all.size() || all[index].name != plan.resolution.name)
      clocked |= length_switches[index];
  }
  return clocked;
}

class OutputClocks {
 public:
  OutputClocks(const ReadoutPlan& plan, const TickSchedule& schedule)
      : pixel_(schedule.pixel),
        reset_(std::max(schedule.at_least_us(reset_pulse_us), pixel_ / 4)),
        edge_(schedule.at_least_us(edge_us)),
        // A clock too fast for the sample-and-hold pulse defeats it, by leaving its gates high.
        holds_(pixel_ >= reset_ + schedule.at_least_us(hold_pulse_us) + edge_),
        bias_((plan.request.anti_blooming ? anti_blooming : 0) |
              (holds_ ? 0 : phi_sh[0] | phi_sh[1])),
        switches_(clocked_switches(plan)) {}

  Pins rest() const { return bias_ | phi1; }

  // Output A shows a pixel while phi2 is high, and B while phi1 is. The other is reset meanwhile.
  std::vector<Phase> period(bool samples_a, bool samples_b) const {
    std::vector<Phase> phases;
    for (size_t tap = 0; tap < 2; ++tap) {
      const Pins pins = tap == 0 ? bias_ | phi2 | switches_ : rest();
      const Ticks hold = holds_ ? pixel_ - reset_ - edge_ : 0;
      const auto sample = static_cast<uint8_t>((tap == 0 ? samples_a : samples_b) ? 1 << tap : 0);
      phases.insert(phases.end(), {{Pins(pins | phi_r[1 - tap]), reset_},
                                   {Pins(pins | phi_sh[tap]), hold},
                                   {pins, pixel_ - reset_ - hold, sample}});
    }
    return phases;
  }

 private:
  Ticks pixel_;
  Ticks reset_;
  Ticks edge_;
  bool holds_;
  Pins bias_;
  Pins switches_;
};

}  // namespace

Program make_program(const ReadoutPlan& plan, const TickSchedule& schedule) {
  const OutputClocks outputs(plan, schedule);
  const Ticks margin = 2 * schedule.pixel;
  const Ticks open_periods = std::max(plan.sensor.transfer_periods, 6U) - 4;
  const Ticks open = gate_ticks(plan, schedule, open_periods);

  CcdClocks clocks;
  clocks.rest = outputs.rest();
  clocks.transfer.hold(clocks.rest, margin + open_periods * schedule.pixel - open)
      .hold(clocks.rest | phi_x, open);
  clocks.recovery.hold(clocks.rest, margin);
  const size_t lone_first = plan.layout.tap_of(0, 2);
  const size_t others = plan.layout.cells - lone_first;
  clocks.readout.repeat(outputs.period(false, true), lone_first)
      .repeat(outputs.period(true, true), others / 2)
      .repeat(outputs.period(true, false), others % 2);
  clocks.shift = outputs.period(false, false);
  clocks.drains.fill(phi_ic);
  clocks.drain_delay = margin;
  clocks.min_drain = schedule.at_least_us(integration_control_edge_us);
  return ccd_program(plan, schedule, clocks);
}

}  // namespace linescan::bridge::dual_output_ccd
