// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <thread>

namespace linescan {

// Calls back from a thread of its own when nothing has happened for a while, or when asked to.
class IdleTimer {
 public:
  explicit IdleTimer(std::function<void()> callback) : callback_(std::move(callback)) {}
  ~IdleTimer() { stop(); }

  // Wakes the callback once `timeout_us` has passed with no further call. Cheap if already running.
  void restart(uint64_t timeout_us);
  // Whether that time has passed; true once for each restart().
  bool take_expiry();
  // From any thread, between start() and stop().
  void wake();

  void start();
  // Waits for the callback to return.
  void stop();

 private:
  static constexpr int64_t never = INT64_MAX;

  void run();
  void launch_thread();

  std::function<void()> callback_;
  std::atomic<int64_t> deadline_us_ = never;

  // A leaf: it is released before the callback.
  std::mutex mutex_;
  std::condition_variable changed_;
  bool started_ = false;
  bool woken_ = false;
  std::thread thread_;
};

}  // namespace linescan
