// SPDX-License-Identifier: LGPL-2.1-or-later
// Gives a picture's rows their records back, from the timing table of its recording. Line numbers
// and timestamps count from the picture's start.
#pragma once

#include "core/files/table/timing_rows.h"

namespace linescan {

class TimingReader {
 public:
  struct Picture {
    std::string path;
    // Its rate times the rows if the table does not.
    StreamFormat format;
    size_t height = 0;
  };

  // Reads all of the table, and throws unless it fits the picture.
  TimingReader(const std::string& path, Picture picture, DecimalMark decimal_mark);

  bool has_timestamps() const { return has_timestamps_; }
  // Empty if the rows cannot be timed.
  std::optional<uint64_t> duration_ns() const;
  // The first row that ends after that time, or the picture's height.
  uint64_t row_at(uint64_t time_ns);
  // Takes a row's record as the picture gave it, and puts in what the table has columns for.
  void complete(LineRecord& record);

 private:
  void survey();
  void choose_file();
  void check_exposure(const Description& recorded) const;
  void rewind();
  std::optional<TimingRow> read_row(const LineRecord& defaults);
  uint64_t time_of(const LineRecord& record) const;
  uint64_t period_between(const LineRecord& from, const LineRecord& to) const;
  Error misfit(const std::string& cause) const;

  InputFile file_;
  Picture picture_;
  DecimalMark decimal_mark_;
  // Which of the table's pictures this is.
  uint64_t file_number_ = 0;
  bool has_timestamps_ = true;
  LineRecord first_;
  LineRecord last_;

  std::optional<TimingRows> rows_;
  uint64_t rows_read_ = 0;
  // The row last read. One is read ahead, as it tells how long the one before lasts.
  std::optional<TimingRow> ahead_;
};

}  // namespace linescan
