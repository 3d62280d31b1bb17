// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/lineassemble/idle_timer.h"

#include <glib.h>

#include <utility>

namespace linescan {

void IdleTimer::restart(uint64_t timeout_us) {
  const int64_t deadline_us = g_get_monotonic_time() + static_cast<int64_t>(timeout_us);
  // The thread finds a later deadline by itself, when the one that it sleeps for has come.
  if (deadline_us_.exchange(deadline_us) <= deadline_us)
    return;
  const std::lock_guard lock(mutex_);
  launch_thread();
  changed_.notify_one();
}

bool IdleTimer::take_expiry() {
  int64_t deadline_us = deadline_us_;
  return deadline_us <= g_get_monotonic_time() &&
         deadline_us_.compare_exchange_strong(deadline_us, never);
}

void IdleTimer::wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  launch_thread();
  changed_.notify_one();
}

void IdleTimer::start() {
  const std::lock_guard lock(mutex_);
  started_ = true;
}

void IdleTimer::stop() {
  std::unique_lock lock(mutex_);
  started_ = false;
  std::thread thread = std::move(thread_);
  changed_.notify_one();
  lock.unlock();
  if (thread.joinable())
    thread.join();
  deadline_us_ = never;
}

// Most pipelines have no timeout, and so never get the thread.
void IdleTimer::launch_thread() {
  if (started_ && !thread_.joinable())
    thread_ = std::thread([this] { run(); });
}

void IdleTimer::run() {
  std::unique_lock lock(mutex_);
  while (started_) {
    const int64_t deadline_us = deadline_us_;
    const int64_t wait_us = deadline_us - g_get_monotonic_time();
    if (std::exchange(woken_, false) || wait_us <= 0) {
      lock.unlock();
      callback_();
      lock.lock();
    } else if (deadline_us == never) {
      changed_.wait(lock);
    } else {
      changed_.wait_for(lock, std::chrono::microseconds(wait_us));
    }
  }
}

}  // namespace linescan
