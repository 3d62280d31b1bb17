// SPDX-License-Identifier: LGPL-2.1-or-later
// What is wired to the emulated bridge's inputs: square waves and a steady encoder, from START on.
#pragma once

#include <cmath>
#include <cstdint>

namespace linescan::emulator {

struct InputSignals {
  // Each wave is low for half a period first.
  double trigger_hz = 0;
  double gate_hz = 0;
  // Negative when B leads.
  double encoder_counts_per_second = 0;

  uint8_t levels(double seconds) const {
    const auto level = [&](double hz) { return static_cast<uint64_t>(2 * hz * seconds) % 2; };
    return static_cast<uint8_t>(level(trigger_hz) | level(gate_hz) << 1);
  }
  int64_t position(double seconds) const {
    return static_cast<int64_t>(encoder_counts_per_second * seconds);
  }
};

// Events that come at a steady rate, of which one can be owed.
class TriggerCounter {
 public:
  TriggerCounter() = default;
  // In ticks. With an infinite period there are no events.
  TriggerCounter(double first, double period) : first_(first), period_(period), next_(first) {}

  // Nothing is owed less between calls, so they need only come before each look at the counts.
  void advance_to(uint64_t tick) {
    if (static_cast<double>(tick) < next_)
      return;
    const double due = std::floor((static_cast<double>(tick) - first_) / period_) + 1;
    const double fresh = std::fmax(due - seen_, 1);
    seen_ += fresh;
    next_ = first_ + seen_ * period_;
    missed_ += static_cast<uint64_t>(fresh) - (owed_ == 0 ? 1 : 0);
    owed_ += owed_ == 0 ? 1 : 0;
  }
  void add() { ++owed_; }
  bool take() {
    const bool is_owed = owed_ > 0;
    owed_ -= is_owed ? 1 : 0;
    return is_owed;
  }

  double next_event() const { return next_; }
  uint64_t missed() const { return missed_; }

 private:
  double first_ = HUGE_VAL;
  double period_ = HUGE_VAL;
  double next_ = HUGE_VAL;
  double seen_ = 0;
  uint16_t owed_ = 0;
  uint64_t missed_ = 0;
};

}  // namespace linescan::emulator
