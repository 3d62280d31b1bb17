// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace linescan {

// Counts lost lines and warns of them, at most once a second. Only total() is for other threads.
class LossReporter {
 public:
  // `advice` ends each warning: what the user can do about it.
  LossReporter(GstElement* element, std::string advice)
      : element_(element), advice_(std::move(advice)) {}

  void add(uint64_t lines);
  // Warns of what the rate limit has held back. Call at the end of the stream.
  void flush();
  void reset();

  uint64_t total() const { return total_; }

 private:
  GstElement* element_;
  std::string advice_;
  std::atomic<uint64_t> total_ = 0;
  uint64_t reported_ = 0;
  std::optional<std::chrono::steady_clock::time_point> last_warning_;
};

}  // namespace linescan
