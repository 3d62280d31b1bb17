// SPDX-License-Identifier: LGPL-2.1-or-later
// The log of the code that knows no GStreamer. The plugins tie each topic to the debug category
// `linescan-TOPIC`. With no hook, or below the threshold, the text is not even built.
//
//   LINESCAN_LOG(bridge, debug, "Resynchronised after ", skipped, " bytes");
#pragma once

#include <array>
#include <atomic>
#include <string>

#include "core/error.h"
#include "core/text.h"

namespace linescan {

enum class LogTopic { stage, files, device, usb, sts, bridge };
inline constexpr std::array log_topic_names{"stage", "files", "device", "usb", "sts", "bridge"};

// GStreamer's numbers. Up to `debug`, a healthy stream is silent once it runs; `log` is for each
// buffer or transfer, and `trace` for their contents.
enum class LogLevel { warning = 2, info = 4, debug = 5, log = 6, trace = 7 };

// Called from any thread.
struct LogHook {
  bool (*is_enabled)(LogTopic topic, LogLevel level);
  void (*write)(LogTopic topic, LogLevel level, const SourceLocation& where,
                const std::string& message);
};

// Null, or a hook that lasts as long as the process.
inline std::atomic<const LogHook*> log_hook = nullptr;

}  // namespace linescan

#define LINESCAN_LOG(topic, level, ...)                                                     \
  do {                                                                                      \
    const ::linescan::LogHook* const hook = ::linescan::log_hook.load();                    \
    if (hook && hook->is_enabled(::linescan::LogTopic::topic, ::linescan::LogLevel::level)) \
      hook->write(::linescan::LogTopic::topic, ::linescan::LogLevel::level,                 \
                  ::linescan::SourceLocation(), ::linescan::text(__VA_ARGS__));             \
  } while (false)
