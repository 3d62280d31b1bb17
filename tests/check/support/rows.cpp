// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/support/rows.h"

#include <cmath>

#include "tests/check/support/suite.h"

namespace linescan::test {

Rows make_rows(const LineFormat& format, size_t count,
               const std::function<double(size_t x, size_t y, size_t colour)>& value) {
  const size_t colours = format.colours();
  Rows rows(count, Row(format.width * colours));
  for (size_t y = 0; y < count; ++y) {
    for (size_t i = 0; i < rows[y].size(); ++i)
      rows[y][i] = value(i / colours, y, i % colours);
  }
  return rows;
}

LineBlock to_block(const LineFormat& format, const Rows& rows, uint64_t first_line) {
  LineBlock block(format, rows.size());
  const Lines lines = block.lines();
  const size_t colours = format.colours();
  with_sample_type(format, [&]<typename Sample>(Sample) {
    for (size_t y = 0; y < rows.size(); ++y) {
      fail_unless_equals_uint64(rows[y].size(), format.width * colours);
      lines.records[y].line_number = first_line + y;
      fill_black(format, lines.row(y));
      for (size_t i = 0; i < rows[y].size(); ++i) {
        lines.row<Sample>(y)[i / colours * format.channels() + i % colours] =
            static_cast<Sample>(format.is_float() ? rows[y][i] : std::round(rows[y][i]));
      }
    }
  });
  return block;
}

Rows to_rows(const ConstLines& lines) {
  const LineFormat& format = lines.format;
  bool opaque = true;
  Rows rows = with_sample_type(format, [&]<typename Sample>(Sample) {
    return make_rows(format, lines.rows(), [&](size_t x, size_t y, size_t colour) {
      const Sample* const pixel = &lines.row<Sample>(y)[x * format.channels()];
      opaque = opaque && (format.channels() < 4 || pixel[3] == format.full_scale());
      return pixel[colour];
    });
  });
  fail_unless(opaque, "A pixel is not opaque");
  return rows;
}

std::span<std::byte> RowCollector::add_row(const LineRecord& record) {
  const Lines line = blocks_.emplace_back(format_, 1).lines();
  line.records[0] = record;
  return line.row(0);
}

Rows RowCollector::rows() const {
  Rows rows;
  for (const LineBlock& block : blocks_)
    rows.push_back(to_rows(block.lines()).front());
  return rows;
}

std::vector<LineRecord> RowCollector::records() const {
  std::vector<LineRecord> records;
  for (const LineBlock& block : blocks_)
    records.push_back(block.lines().records[0]);
  return records;
}

}  // namespace linescan::test
