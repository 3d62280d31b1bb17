// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/event_log.h"

#include <cerrno>
#include <cstring>

#include "core/error.h"
#include "core/text.h"

namespace linescan::emulator {

EventLog::EventLog(const std::string& path) {
  if (path.empty())
    return;
  file_.reset(std::fopen(path.c_str(), "w"));
  if (!file_) {
    throw Error(Error::Kind::write, text("Cannot write ", path, ": ", std::strerror(errno), "."),
                "Give --log another path.");
  }
}

void EventLog::add(const std::string& event) {
  if (!file_)
    return;
  std::fputs((event + '\n').c_str(), file_.get());
  std::fflush(file_.get());
}

std::string hex(uint32_t number, int digits) {
  std::string out;
  while (digits-- > 0)
    out += "0123456789abcdef"[(number >> (4 * digits)) & 0xF];
  return out;
}

std::string hex(std::span<const uint8_t> bytes) {
  std::string out;
  for (const uint8_t byte : bytes)
    out += hex(byte, 2);
  return out;
}

void complain(const std::string& message) {
  std::fputs(text("with-usb-device: ", message, '\n').c_str(), stderr);
}

}  // namespace linescan::emulator
