// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <cstdint>
#include <fstream>
#include <span>
#include <string>

#include "core/text.h"

namespace linescan::emulator {

// What the host did to the device, one event a line. Each reaches the file at once.
class EventLog {
 public:
  // With an empty path, events are discarded.
  explicit EventLog(const std::string& path);

  void add(const std::string& event);

 private:
  std::ofstream file_;
};

using linescan::hex;
std::string hex(std::span<const uint8_t> bytes);

inline const char* program_name = "with-usb-device";
// Prints a line on standard error, under the program's name.
void complain(const std::string& message);

}  // namespace linescan::emulator
