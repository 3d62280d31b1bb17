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

// Reads every property of an element, and sets them all on a new one, in one order and the other.
inline void check_restoring(const std::string& launch_line, const LineBlock& block,
                            const Description& description) {
  const Harness saved(launch_line);
  GObject* const object = G_OBJECT(saved.element());
  guint count = 0;
  GParamSpec** const specs = g_object_class_list_properties(G_OBJECT_GET_CLASS(object), &count);
  std::string forward;
  std::string backward;
  for (const GParamSpec* spec : std::span(specs, count)) {
    if (spec->owner_type != G_OBJECT_TYPE(object) || !(spec->flags & G_PARAM_WRITABLE))
      continue;
    GValue value = G_VALUE_INIT;
    g_object_get_property(object, spec->name, &value);
    if (!G_VALUE_HOLDS_STRING(&value) || g_value_get_string(&value)) {
      const std::string word =
          text(' ', spec->name, '=', StringPtr(gst_value_serialize(&value)).get());
      forward += word;
      backward.insert(0, word);
    }
    g_value_unset(&value);
  }
  g_free(specs);
  const Rows expected = filtered(launch_line, block, description).rows;
  for (const std::string& words : {forward, backward}) {
    fail_unless(
        filtered(launch_line.substr(0, launch_line.find(' ')) + words, block, description).rows ==
            expected,
        "%s differs from%s", launch_line.c_str(), words.c_str());
  }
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
