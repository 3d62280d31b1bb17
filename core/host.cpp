// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/host.h"

#include <utility>

#include "core/log.h"

namespace linescan {

void Host::warn_once(std::string_view message, std::string_view topic) {
  topic = topic.empty() ? message : topic;
  if (!topics_.contains(topic) && topics_.emplace(topic).second)
    warn(std::string(message));
}

std::atomic<uint64_t>& Host::count(const std::string& name) {
  const std::lock_guard lock(mutex_);
  return counts_[name];
}

std::atomic<double>& Host::figure(const std::string& name) {
  const std::lock_guard lock(mutex_);
  return figures_[name];
}

Fields Host::stats() const {
  const std::lock_guard lock(mutex_);
  Fields fields(counts_.begin(), counts_.end());
  fields.insert(fields.end(), figures_.begin(), figures_.end());
  return fields;
}

void Host::begin_run() {
  const std::lock_guard lock(mutex_);
  for (auto& entry : counts_)
    entry.second = 0;
  for (auto& entry : figures_)
    entry.second = 0;
  topics_.clear();
}

void Tally::add(uint64_t count) {
  if (count == 0)
    return;
  LINESCAN_LOG(stage, debug, count, ' ', count == 1 ? words_.one : words_.many);
  total_ += count;
  unreported_ += count;
  if (std::chrono::steady_clock::now() >= quiet_until_)
    flush();
}

void Tally::flush() {
  const uint64_t count = std::exchange(unreported_, 0);
  if (count == 0)
    return;
  quiet_until_ = std::chrono::steady_clock::now() + std::chrono::seconds(1);
  host_.warn(text(count, ' ', count == 1 ? words_.one : words_.many, " (", total_.load(),
                  " in all). ", words_.advice));
}

}  // namespace linescan
