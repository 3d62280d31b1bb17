// SPDX-License-Identifier: LGPL-2.1-or-later
// Rows of numbers for a CSV file.
#pragma once

#include <array>
#include <charconv>
#include <string>

#include "core/files/file.h"

namespace linescan {

// The file ends with a whole row, also after a failure.
class CsvOutput {
 public:
  explicit CsvOutput(OutputFile& file) : file_(file) {}

  // The shortest text that reads back as the same number.
  template <typename Number>
  void add(Number number) {
    std::array<char, 32> digits;
    pending_.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
    pending_ += ',';
  }
  void add_empty() { pending_ += ','; }
  void end_row();
  void flush();

 private:
  OutputFile& file_;
  std::string pending_;
};

}  // namespace linescan
