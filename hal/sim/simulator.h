// SPDX-License-Identifier: LGPL-2.1-or-later
// A simulated sensor as a device: the rig, read out on the datasheet's timing.
#pragma once

#include <chrono>
#include <deque>
#include <optional>

#include "hal/device.h"
#include "hal/sim/rig.h"
#include "hal/sim/schedule.h"
#include "hal/waiter.h"

namespace linescan::sim {

class Simulator : public Device {
 public:
  explicit Simulator(Settings settings) : settings_(std::move(settings)) {}

  StreamFormat configure(const Request& request) override;
  void start() override;
  Status read(const Lines& out) override;
  void set_cancelled(bool cancelled) override { waiter_.set_cancelled(cancelled); }
  void set_exposure(const Exposures& exposure_us) override;
  ExposureRange exposure_range() const override { return linescan::exposure_range(plan_); }
  // The Conditions apply from the next exposure that is read.
  void set_options(const DeviceOptions& options) override;
  void trigger() override { waiter_.trigger(); }
  bool is_live() const override { return settings_.is_live; }
  size_t buffered_lines() const override { return buffered_cycles_ * plan_.reads; }
  std::string loss_advice() const override;

 private:
  double now_us() const;
  bool wait_until(double time_us);
  Cycle begin_cycle();
  void catch_up();
  bool next_cycle();
  double exposed_share() const;
  void deliver(const Lines& out);
  bool is_to_be_lost() const;

  Settings settings_;
  ReadoutPlan plan_;
  FrontEnd front_end_;
  std::unique_ptr<Rig> rig_;
  std::unique_ptr<Schedule> schedule_;
  Timing timing_;
  std::vector<uint16_t> readout_;
  std::chrono::steady_clock::time_point started_;

  // In real time: the cycles that have begun and wait to be read.
  std::deque<Cycle> waiting_;
  size_t buffered_cycles_ = 0;
  std::optional<Cycle> cycle_;
  unsigned read_index_ = 0;
  uint64_t next_exposure_ = 0;
  uint64_t delivered_ = 0;
  Waiter waiter_;
};

std::unique_ptr<Device> open(const std::string& address, const DeviceOptions& options,
                             const WarningHandler& warn);

}  // namespace linescan::sim
