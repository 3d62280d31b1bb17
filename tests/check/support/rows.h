// SPDX-License-Identifier: LGPL-2.1-or-later
// Small pictures for tests, with every sample as a plain number.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "core/stage.h"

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
  void set_format(const BlockFormat& format) override { format_ = format.stream.line; }
  void mark_break() override { breaks.push_back(blocks_.size()); }
  void end_block(const BlockEnd& /*end*/) override { block_ends.push_back(blocks_.size()); }
  std::span<std::byte> add_row(const LineRecord& record) override;
  Rows rows() const;
  std::vector<LineRecord> records() const;

  // The counts of rows that had come by then.
  std::vector<size_t> breaks;
  std::vector<size_t> block_ends;

 private:
  LineFormat format_;
  std::deque<LineBlock> blocks_;
};

}  // namespace linescan::test
