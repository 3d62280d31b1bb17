// SPDX-License-Identifier: LGPL-2.1-or-later
// Small pictures for tests, with every sample as a plain number.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "core/lines.h"

namespace linescan::test {

// One value a pixel for grey; red, green and blue in turn for colour. Alpha is left out.
using Row = std::vector<double>;
using Rows = std::vector<Row>;

Rows make_rows(const LineFormat& format, size_t count,
               const std::function<double(size_t x, size_t y, size_t colour)>& value);

// Rounds for the integer formats. The records are numbered from `first_line`.
LineBlock to_block(const LineFormat& format, const Rows& rows, uint64_t first_line = 0);
// Fails the test if a pixel is not opaque.
Rows to_rows(const ConstLines& lines);

// Keeps what a stage writes.
class RowCollector : public RowSink {
 public:
  explicit RowCollector(const LineFormat& format) : format_(format) {}

  std::span<std::byte> add_row(const LineRecord& record) override;
  Rows rows() const;
  std::vector<LineRecord> records() const;

 private:
  LineFormat format_;
  std::deque<LineBlock> blocks_;
};

}  // namespace linescan::test
