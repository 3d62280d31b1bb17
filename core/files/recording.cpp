// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/recording.h"

#include <glib.h>

#include <algorithm>
#include <condition_variable>

#include "core/files/formats.h"
#include "core/log.h"
#include "core/text.h"

namespace linescan {
namespace {

// Leaves most of the promised second for a slow disk or a busy processor.
constexpr std::chrono::milliseconds flush_interval(250);

std::string absolute_path(const std::string& path) {
  const std::unique_ptr<char, void (*)(void*)> absolute(
      g_canonicalize_filename(path.c_str(), nullptr), g_free);
  return absolute.get();
}

// 0 unless the text starts with a place for the number.
size_t number_place_length(std::string_view rest) {
  if (rest.starts_with("%d"))
    return 2;
  const size_t letter = rest.find_first_not_of("0123456789", 1);
  return rest.starts_with("%0") && letter <= 4 && rest[letter] == 'd' ? letter + 1 : 0;
}

}  // namespace

bool is_numbered_name(std::string_view pattern) {
  return numbered_name(pattern, 0) != numbered_name(pattern, 1);
}

std::string numbered_name(std::string_view pattern, uint64_t number) {
  const std::string digits = text(number);
  std::string name;
  for (std::string_view rest = pattern; !rest.empty();) {
    const size_t place = number_place_length(rest);
    if (place > 0) {
      const auto width = parse_integer<size_t>(rest.substr(1, place - 2)).value_or(0);
      name.append(width - std::min(width, digits.size()), '0').append(digits);
      rest.remove_prefix(place);
      continue;
    }
    const bool is_escape = rest[0] == '%' && number_place_length(rest.substr(1)) > 0;
    name += rest[0];
    rest.remove_prefix(is_escape ? 2 : 1);
  }
  return name;
}

Recording::Recording(RecordingSettings settings, std::function<void()> on_failure)
    : settings_(std::move(settings)),
      is_numbered_(is_numbered_name(settings_.location)),
      on_failure_(std::move(on_failure)),
      progress_{numbered_name(settings_.location, settings_.index), settings_.index} {
  if (settings_.location.empty()) {
    throw Error(Error::Kind::not_found, "There is no file to write to.",
                "Set location to a .tif, .png or .csv file.");
  }
  check_picture_path(progress_.path);
  if (!settings_.timing_location.empty()) {
    OutputFile::check(settings_.timing_location);
    if (absolute_path(settings_.timing_location) == absolute_path(progress_.path)) {
      throw Error(Error::Kind::settings,
                  text('"', progress_.path, "\" cannot hold both the lines and their records."),
                  "Give timing-location another name.");
    }
  }
  thread_ = std::jthread([this](const std::stop_token& stop) { flush_regularly(stop); });
}

Recording::~Recording() {
  thread_.request_stop();
  thread_.join();
  try {
    close();
    LINESCAN_LOG(files, info, "Recorded ", progress_.total_lines, " lines, ending in \"",
                 progress_.path, '"');
  } catch (const std::exception& error) {
    LINESCAN_LOG(files, warning, error.what());
  }
}

void Recording::set_format(const StreamFormat& format) {
  const std::lock_guard lock(mutex_);
  if (is_numbered_ || progress_.lines == 0) {
    // For numbered files this only checks the format: each gets a writer of its own.
    picture_ = create_picture(progress_.path, format, settings_.compression);
    format_ = format;
  } else if (format.line != format_.line) {
    flush_locked();
    throw Error(Error::Kind::format,
                text("The lines changed from ", describe_line(format_.line), " to ",
                     describe_line(format.line), ", so \"", progress_.path, "\" ends after ",
                     progress_.lines, " lines."),
                "Keep the width and format fixed, or put %d in the name for a file per buffer.");
  }
}

size_t Recording::write(const ConstLines& block) {
  const size_t rows = block.rows() - std::ranges::count_if(block.records, &LineRecord::is_padding);
  const std::lock_guard lock(mutex_);
  if (failure_)
    std::rethrow_exception(failure_);
  if (rows == 0)
    return 0;
  const bool is_first = progress_.total_lines == 0;
  if (is_numbered_ && !is_first) {
    const std::string path = numbered_name(settings_.location, progress_.index + 1);
    picture_ = create_picture(path, format_, settings_.compression);
    progress_ = {path, progress_.index + 1, 0, progress_.total_lines};
  }
  picture_->write(block);
  if (is_numbered_)
    picture_->close();
  uint64_t row = progress_.lines;
  progress_.lines += rows;
  progress_.total_lines += rows;

  if (!timing_ && !settings_.timing_location.empty())
    timing_.emplace(settings_.timing_location);
  for (size_t y = 0; timing_ && y < block.rows(); ++y) {
    if (!block.records[y].is_padding())
      timing_->add(block.records[y], progress_.index, row++);
  }
  if (is_first || flush_due_.load(std::memory_order_relaxed))
    flush_locked();
  return rows;
}

void Recording::flush() {
  const std::lock_guard lock(mutex_);
  if (failure_)
    std::rethrow_exception(failure_);
  flush_locked();
}

void Recording::close() {
  const std::lock_guard lock(mutex_);
  if (picture_)
    picture_->close();
  if (timing_)
    timing_->close();
}

RecordingProgress Recording::progress() const {
  const std::lock_guard lock(mutex_);
  return progress_;
}

void Recording::flush_regularly(const std::stop_token& stop) {
  // The wait has a lock of its own, so that a busy writer cannot delay `flush_due_`.
  std::mutex timer_mutex;
  std::unique_lock timer_lock(timer_mutex);
  std::condition_variable_any timer;
  while (!timer.wait_for(timer_lock, stop, flush_interval, [&] { return stop.stop_requested(); })) {
    flush_due_ = true;
    std::unique_lock lock(mutex_);
    try {
      flush_locked();
    } catch (...) {
      failure_ = std::current_exception();
      lock.unlock();
      on_failure_();
      return;
    }
  }
}

void Recording::flush_locked() {
  flush_due_ = false;
  if (picture_)
    picture_->flush();
  if (timing_)
    timing_->flush();
}

}  // namespace linescan
