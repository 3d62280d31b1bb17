// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/timing_table.h"

#include <cmath>

namespace linescan {

TimingTable::TimingTable(const std::string& path) : file_(path), output_(file_) {
  file_.append(
      bytes_of("line_number,pts_ns,device_time_ns,exposure_us,exposure_green_us,exposure_blue_us,"
               "read_index,read_count,encoder_position,inputs,black_level_0,black_level_1,"
               "black_level_2,black_level_3,temperature_c,filled,saturated,file,row\n"));
}

void TimingTable::add(const LineRecord& record, uint64_t file, uint64_t row) {
  const auto add_if = [this](bool is_known, auto value) {
    is_known ? output_.add(value) : output_.add_empty();
  };
  output_.add(record.line_number);
  add_if(record.pts_ns != unknown_time, record.pts_ns);
  add_if(record.device_time_ns != unknown_time, record.device_time_ns);
  for (const double exposure_us : record.exposure_us)
    add_if(exposure_us > 0 && std::isfinite(exposure_us), exposure_us);
  output_.add(record.read_index);
  output_.add(record.read_count);
  add_if(record.encoder_position != unknown_position, record.encoder_position);
  output_.add(record.inputs);
  for (const float level : record.black_level)
    add_if(std::isfinite(level), level);
  add_if(std::isfinite(record.temperature_c), record.temperature_c);
  output_.add(record.is_filled() ? 1 : 0);
  output_.add(record.flags & LineRecord::saturated ? 1 : 0);
  output_.add(file);
  output_.add(row);
  output_.end_row();
}

void TimingTable::close() {
  output_.flush();
  file_.close();
}

}  // namespace linescan
