// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/event_log.h"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "core/error.h"

namespace linescan::emulator {

EventLog::EventLog(const std::string& path) {
  if (path.empty())
    return;
  file_.open(path);
  if (!file_) {
    throw Error(Error::Kind::write, text("Cannot write ", path, ": ", std::strerror(errno), "."),
                "Give --log another path.");
  }
}

void EventLog::add(const std::string& event) {
  file_ << event << '\n' << std::flush;
}

std::string hex(std::span<const uint8_t> bytes) {
  std::string out;
  for (const uint8_t byte : bytes)
    out += hex(byte, 2);
  return out;
}

void complain(const std::string& message) {
  std::fputs(text(program_name, ": ", message, '\n').c_str(), stderr);
}

}  // namespace linescan::emulator
