// SPDX-License-Identifier: LGPL-2.1-or-later
// Deliberately wrong timing programs, which the pin models must find out.
#include "hal/bridge/compiler.h"
#include "tests/check/hal/bridge/test_rig.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using bridge::Phase;

namespace {

// What the checkers say of a program after `spoil` has had each of its steps.
std::string violations_of(const Request& request, void (*spoil)(Phase&), double tick_hz = 60e6) {
  std::string violations;
  const auto collect = [&](const std::string& message) { violations += message; };
  const auto sensor = emulator::make_pin_sensor({.sensor = request.sensor,
                                                 .dies = request.dies,
                                                 .tick_hz = tick_hz,
                                                 .on_violation = collect});
  emulator::PacketWriter writer(1 << 20, 100);
  emulator::Sequencer sequencer(
      {.tick_hz = tick_hz, .sensor = sensor.get(), .before_line = [](uint32_t) {}}, writer);
  const bridge::Program program = bridge::compile(request, {}).program;
  for (bridge::Step step : program.steps) {
    spoil(step.phase);
    sequencer.load(step.encoded());
  }
  sequencer.start(program.idle_pins | program.first_step << 16);
  sequencer.play(3 * program.period, SIZE_MAX);
  return violations;
}

void keep(Phase& /*phase*/) {}

template <unsigned Pin>
void hold_low(Phase& phase) {
  phase.pins &= ~(1U << Pin);
}

template <unsigned Pin>
void hold_high(Phase& phase) {
  phase.pins |= 1U << Pin;
}

template <unsigned Pin, unsigned Ticks>
void resize_pulse(Phase& phase) {
  if ((phase.pins >> Pin & 1U) != 0)
    phase.ticks = Ticks;
}

// `Follower` is high whenever `Leader` is.
template <unsigned Leader, unsigned Follower>
void tie(Phase& phase) {
  phase.pins |= (phase.pins >> Leader & 1U) << Follower;
}

}  // namespace

GST_START_TEST(wrong_elis_programs_fail) {
  assert_no_message(violations_of({}, keep));
  assert_contains(violations_of({}, resize_pulse<2, 11>), "high together for 200 ns, not 183");
  assert_contains(violations_of({}, resize_pulse<0, 20>), "duty cycle");
  assert_contains(violations_of({}, tie<0, 1>), "DATA must be set up");
  assert_contains(violations_of({}, hold_high<1>), "DATA must stay low");
  assert_contains(violations_of({}, hold_low<1>), "while a cell is on the output");
  assert_contains(violations_of({}, hold_low<2>), "unknown exposure");
  assert_contains(violations_of({}, tie<0, 5>), "must not change during a read");
  assert_contains(violations_of({.pixel_rate_hz = 30e6}, keep, 66e6), "faster than 30 MHz");
  assert_contains(violations_of({.pixel_rate_hz = 30e6}, keep, 120e6), "DATA must hold");
  assert_contains(violations_of({.pixel_rate_hz = 1e3}, keep, 59e6), "slower than 1 kHz");
  assert_contains(violations_of({.mode = Mode::dpr}, hold_low<3>), "SHT must stay high");
}
GST_END_TEST

GST_START_TEST(wrong_kli_programs_fail) {
  const Request kli{.sensor = "kli-8023", .pixel_rate_hz = 6e6, .exposure_us = {500, 500, 500}};
  assert_no_message(violations_of(kli, keep));
  assert_contains(violations_of(kli, hold_high<0>), "complementary");
  assert_contains(violations_of(kli, resize_pulse<2, 1>), "(tRST), not 16.6");
  assert_contains(violations_of(kli, hold_low<2>), "reset before each cell");
  assert_contains(violations_of(kli, resize_pulse<3, 60>), "(tPD)");
  assert_contains(violations_of(kli, hold_low<4>), "TG2 must be open");
  assert_contains(violations_of(kli, tie<4, 3>), "(tTG1)");
  assert_contains(violations_of(kli, tie<1, 4>), "phi1 must stay high");
  assert_contains(violations_of(kli, tie<1, 8>), "(tCD)");
  assert_contains(violations_of(kli, hold_high<5>), "LOG must be low");
  assert_contains(violations_of(kli, tie<2, 6>), "(tDR)");
  assert_contains(violations_of(kli, tie<2, 6>), "together with a clock edge");
  for (const char* rule : {"(1e)", "(tTG2)"})
    assert_contains(violations_of(kli, keep, 61e6), rule);
  assert_contains(violations_of(kli, keep, 200e6), "(tSD)");
  assert_contains(violations_of({.sensor = "kli-8023", .cell_layout = "active"}, keep), "(1L)");
}
GST_END_TEST

GST_START_TEST(wrong_ccd181_programs_fail) {
  const Request ccd{.sensor = "ccd181", .exposure_us = {500, 500, 500}};
  assert_no_message(violations_of(ccd, keep));
  assert_contains(violations_of(ccd, hold_low<0>), "complementary");
  assert_contains(violations_of(ccd, resize_pulse<1, 20>), "duty cycle");
  assert_contains(violations_of(ccd, resize_pulse<2, 1>), "phiR must last 30 ns");
  assert_contains(violations_of(ccd, hold_low<3>), "reset before each cell");
  assert_contains(violations_of(ccd, resize_pulse<4, 4>), "phiSH must last 80 ns");
  assert_contains(violations_of(ccd, tie<1, 4>), "phiSH must have fallen");
  assert_contains(violations_of(ccd, hold_low<5>), "phiSH must pass");
  assert_contains(violations_of(ccd, resize_pulse<6, 5>), "phiX must last 100 ns");
  assert_contains(violations_of(ccd, tie<0, 6>), "phiX must not overlap");
  assert_contains(violations_of(ccd, hold_high<7>), "phiIC must be low");
  assert_contains(violations_of(ccd, tie<2, 7>), "phiIC needs 4 us");
  assert_contains(violations_of(ccd, hold_high<8>), "must follow phi2");
  assert_contains(violations_of({.sensor = "ccd181", .resolution = 1728}, hold_low<8>),
                  "At most one length switch");
  assert_contains(violations_of({.sensor = "ccd181", .resolution = 1728}, tie<1, 9>),
                  "registers must be empty");
  assert_contains(
      violations_of({.sensor = "ccd181", .pixel_rate_hz = 20e6, .line_rate_hz = 999}, keep, 61e6),
      "exceed 20 MHz");
}
GST_END_TEST

GST_START_TEST(wrong_amis_programs_fail) {
  const Request cis{.sensor = "amis-721250", .pixel_rate_hz = 3e6};
  assert_no_message(violations_of(cis, keep));
  assert_contains(violations_of(cis, keep, 61e6), "must last 666 ns");
  assert_contains(violations_of(cis, keep, 9.9e6), "must not exceed 4000 ns");
  assert_contains(violations_of(cis, resize_pulse<0, 30>), "duty cycle");
  assert_contains(violations_of(cis, resize_pulse<0, 5>), "(Prt)");
  assert_contains(violations_of(cis, resize_pulse<1, 1>), "(Tset)");
  assert_contains(violations_of(cis, resize_pulse<1, 1>), "(Thold)");
  assert_contains(violations_of(cis, hold_high<1>), "one falling edge only");
  assert_contains(violations_of({.sensor = "amis-721250", .resolution = 600}, hold_high<2>),
                  "(Tint)");
}
GST_END_TEST

LINESCAN_SUITE(bridge_checkers) {
  tcase_add_test(tests, wrong_elis_programs_fail);
  tcase_add_test(tests, wrong_kli_programs_fail);
  tcase_add_test(tests, wrong_ccd181_programs_fail);
  tcase_add_test(tests, wrong_amis_programs_fail);
}
