// SPDX-License-Identifier: LGPL-2.1-or-later
// The records of a recording as CSV, one row for each stored line.
#pragma once

#include "core/files/table/csv_output.h"
#include "core/record.h"

namespace linescan {

class TimingTable {
 public:
  explicit TimingTable(const std::string& path);

  // `row` counts within the picture that has the number `file`.
  void add(const LineRecord& record, uint64_t file, uint64_t row);
  void flush() { output_.flush(); }
  void close();

 private:
  OutputFile file_;
  CsvOutput output_;
};

}  // namespace linescan
