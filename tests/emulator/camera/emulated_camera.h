// SPDX-License-Identifier: LGPL-2.1-or-later
// A line-scan camera that does what its registers say, with the simulator as its sensor.
#pragma once

#include <memory>

#include "tests/emulator/camera/camera_settings.h"
#include "tests/emulator/camera/feature_table.h"
#include "tests/emulator/event_log.h"

namespace linescan::emulator {

class Acquisition;

class EmulatedCamera {
 public:
  // It answers on 127.0.0.1 from now on.
  explicit EmulatedCamera(const CameraSettings& settings);
  ~EmulatedCamera();

  // Follows the host's commands and takes the lines that are due, or sleeps for a moment.
  void step();
  void unplug();
  // Logs how the host has left it.
  void log_end();

 private:
  // How often the command has been executed since the last call.
  uint64_t executions(const char* command);
  void stop(bool sends_rest);

  const CameraSettings& settings_;
  EventLog log_;
  FeatureTable features_;
  std::map<std::string, uint64_t> counts_;
  std::unique_ptr<Acquisition> acquisition_;
};

}  // namespace linescan::emulator
