// SPDX-License-Identifier: LGPL-2.1-or-later
// A source of lines: the simulator, a spectrometer or a bridge.
#pragma once

#include <cstddef>

#include "core/description.h"
#include "core/lines.h"
#include "hal/request.h"

namespace linescan {

// The life cycle is configure(), start(), read() any number of times, and destruction, which
// stops the device and leaves it idle. One thread makes those calls and set_exposure(); any
// thread may call set_cancelled() and trigger(). Failures throw an Error.
class Device {
 public:
  enum class Status { line, end, cancelled };

  virtual ~Device() = default;

  // Refuses what the sensor or the link cannot meet, naming the limit and a value that works.
  virtual StreamFormat configure(const Request& request) = 0;
  virtual void start() = 0;

  // Waits for the next line and writes it, with its record, to the one row of `out`. Line numbers
  // start at 0 and jump over lost lines. The record's pts_ns counts from start(). Lines that had
  // arrived are delivered before a failure is thrown.
  virtual Status read(const Lines& out) = 0;

  // While set, read() returns at once, also if it is waiting. No line is lost by it.
  virtual void set_cancelled(bool cancelled) = 0;

  // Applies to a later line; each record tells the exposure that its line really had.
  virtual void set_exposure(const Exposures& exposure_us) = 0;
  // What set_exposure() accepts as the device is configured.
  virtual ExposureRange exposure_range() const { return {10, 1e6}; }
  // Starts one line, with Trigger::software.
  virtual void trigger() = 0;

  // Whether lines come at the device's own pace, and are lost if they are not read in time.
  virtual bool is_live() const = 0;
  // How many lines it holds before that happens.
  virtual size_t buffered_lines() const = 0;
};

}  // namespace linescan
