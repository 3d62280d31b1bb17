// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/paced_bridge.h"

#include <algorithm>
#include <chrono>
#include <utility>

namespace linescan::emulator {
namespace {

class PacedBridge final : public StreamModel {
 public:
  PacedBridge(BridgeSettings settings, const Pace& pace)
      : ticks_per_second_(settings.board.tick_hz * pace.speed),
        patience_(ticks_per_second_ * pace.patience_ms / 1e3),
        bridge_(std::move(settings)) {}

  void receive(std::span<const uint8_t> bytes) override {
    bridge_.play(due(Clock::now()), steps_at_once);
    const uint64_t starts = bridge_.starts();
    bridge_.receive(bytes);
    if (bridge_.starts() != starts) {
      started_ = last_call_ = Clock::now();
      absence_ = 0;
    }
  }

  size_t send(std::span<uint8_t> room) override {
    const Clock::time_point called = Clock::now();
    note_absence(called);
    const uint64_t until = due(called);
    last_call_ = called;
    while (bridge_.waiting_bytes() < room.size() && bridge_.now() < until &&
           last_call_ - called < longest_call) {
      bridge_.play(until, steps_at_once);
      last_call_ = Clock::now();
    }
    return bridge_.take(room);
  }

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr size_t steps_at_once = 8192;
  static constexpr std::chrono::milliseconds longest_call{2};
  // While the host has a transfer waiting, calls come sooner than this.
  static constexpr std::chrono::milliseconds longest_gap{5};

  double ticks_in(Clock::duration time) const {
    return std::chrono::duration<double>(time).count() * ticks_per_second_;
  }
  uint64_t due(Clock::time_point time) const {
    return static_cast<uint64_t>(ticks_in(time - started_));
  }

  // What has been made up for since is forgiven.
  void note_absence(Clock::time_point now) {
    if (now - last_call_ > longest_gap)
      absence_ += ticks_in(now - last_call_);
    absence_ = std::min(absence_, ticks_in(now - started_) - static_cast<double>(bridge_.now()));
    if (absence_ > patience_)
      bridge_.block_link(bridge_.now() + static_cast<uint64_t>(std::exchange(absence_, 0)));
  }

  const double ticks_per_second_;
  const double patience_;
  EmulatedBridge bridge_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point last_call_ = started_;
  // Ticks by which the host's absence has put the bridge behind.
  double absence_ = 0;
};

}  // namespace

std::unique_ptr<StreamModel> make_paced_bridge(BridgeSettings settings, const Pace& pace) {
  return std::make_unique<PacedBridge>(std::move(settings), pace);
}

}  // namespace linescan::emulator
