// SPDX-License-Identifier: LGPL-2.1-or-later
// Plays timing programs as docs/formats/bridge-protocol.md defines them, one step at a time.
#pragma once

#include <functional>
#include <vector>

#include "tests/emulator/bridge/input_signals.h"
#include "tests/emulator/bridge/packet_writer.h"
#include "tests/emulator/bridge/pin_sensor.h"

namespace linescan::emulator {

class Sequencer {
 public:
  struct Wiring {
    double tick_hz = 0;
    uint16_t adc_mask = 0;
    InputSignals inputs;
    // If null, the ADCs count up from one sample to the next.
    PinSensor* sensor = nullptr;
    ViolationHandler on_violation;
    // Called at each `line` step, between the packets of two lines.
    std::function<void(uint32_t counter)> before_line;
  };

  Sequencer(Wiring wiring, PacketWriter& writer) : wiring_(std::move(wiring)), writer_(writer) {}

  // The commands, of which those with data take it whole.
  void stop();
  void load(uint64_t step);
  void set_up(uint64_t data) { setup_ = data; }
  void start(uint64_t data);
  void swap() { is_swap_pending_ = true; }
  void trigger();

  // Plays until that tick, or for that many steps.
  void play(uint64_t until, size_t max_steps);

  uint64_t now() const { return now_; }
  bool is_playing() const { return is_playing_; }
  bool is_swap_pending() const { return is_swap_pending_; }
  size_t spare_steps() const { return spare_.size(); }

 private:
  enum class Flow : uint8_t { next, loop_a, loop_b, jump, wait, above };

  struct Step {
    uint16_t pins = 0;
    uint8_t sample = 0;
    bool line = false;
    uint32_t ticks = 0;
    bool mark = false;
    Flow flow = Flow::next;
    uint8_t target = 0;
    uint16_t argument = 0;
  };

  // All that START zeroes.
  struct Run {
    size_t index = 0;
    uint64_t step_end = 0;
    std::array<uint16_t, 2> loops{};
    uint32_t lines = 0;
    uint8_t tag = 0;
    uint16_t peak = 0;
    uint16_t test_count = 0;
    PacketHeader header{'L'};
    // For the rules: the earliest tick of the next sample, and of an ABOVE step.
    uint64_t sample_allowed = 0;
    uint64_t above_allowed = 0;
  };

  TriggerCounter chosen_triggers() const;
  void begin_step();
  void begin_line();
  void take_mark();
  void take_samples(unsigned adcs);
  void choose_next(const Step& step, uint64_t until);
  void jump(const Step& step);
  void require(bool is_kept, const char* rule);

  const Wiring wiring_;
  PacketWriter& writer_;
  std::vector<Step> playing_;
  std::vector<Step> spare_;
  uint64_t setup_ = 0;
  bool is_playing_ = false;
  bool is_swap_pending_ = false;
  bool has_complained_ = false;
  uint64_t now_ = 0;
  Run run_;
  TriggerCounter triggers_;
};

}  // namespace linescan::emulator
