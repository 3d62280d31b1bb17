// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/text.h"
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

namespace linescan::test {

// All that an element gave up to EOS.
struct Pulled {
  StreamFormat stream;
  Rows rows;
  std::vector<LineRecord> records;
  // The rows at which a buffer flagged DISCONT starts.
  std::vector<size_t> breaks;
  std::string warning;

  explicit Pulled(Harness& harness) {
    harness.send_eos();
    for (const Output& output : harness.pull()) {
      stream = output.format.stream;
      if (GST_BUFFER_IS_DISCONT(output.buffer.get()))
        breaks.push_back(rows.size());
      rows.insert(rows.end(), output.rows.begin(), output.rows.end());
      records.insert(records.end(), output.records.begin(), output.records.end());
    }
    warning = harness.pop_warning();
  }
};

inline Pulled filtered(const std::string& launch_line, const LineBlock& block,
                       const Description& description = {}, size_t block_height = 1) {
  Harness harness(launch_line);
  harness.set_stream({block.lines().format, description, 1000});
  fail_unless_equals_int(harness.push(block.lines(), block_height), GST_FLOW_OK);
  return Pulled(harness);
}

// Leaves out `count` line numbers before that row.
inline void lose_before(LineBlock& block, size_t row, uint64_t count) {
  for (LineRecord& record : block.lines().records.subspan(row))
    record.line_number += count;
}

// Noise on a slope, with a loss somewhere.
inline LineBlock random_block(const LineFormat& format, size_t rows) {
  LineBlock block = to_block(format, make_rows(format, rows, [&](size_t, size_t y, size_t) {
                               return format.full_scale() *
                                      (0.3 + 0.4 * y / rows + g_random_double_range(-0.1, 0.1));
                             }));
  lose_before(block, g_random_int_range(1, rows), 3);
  return block;
}

inline void check_block_heights(const std::string& launch_line, const LineBlock& block) {
  const Pulled single = filtered(launch_line, block);
  fail_if(single.rows.empty(), "%s gave nothing", launch_line.c_str());
  for (const size_t height : {g_random_int_range(2, 9), g_random_int_range(9, 200)}) {
    const Pulled blocks = filtered(launch_line, block, {}, height);
    fail_unless(blocks.rows == single.rows && blocks.breaks == single.breaks,
                "%s differs at height %zu", launch_line.c_str(), height);
    for (size_t row = 0; row < single.rows.size(); ++row)
      fail_unless_equals_uint64(blocks.records[row].line_number, single.records[row].line_number);
  }
}

}  // namespace linescan::test
