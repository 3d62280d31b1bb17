// SPDX-License-Identifier: LGPL-2.1-or-later
// What the suites of linedarkflat and linendro share.
#pragma once

#include <algorithm>
#include <numbers>
#include <string>

#include "core/files/picture.h"
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"
#include "tests/check/support/temp_dir.h"

namespace linescan::test {

inline StreamFormat grey(size_t width) {
  return {{PixelFormat::gray16, width}, {}, 1000};
}

// Returns the path.
inline std::string record(const std::string& path, const StreamFormat& stream,
                          const ConstLines& lines) {
  const std::unique_ptr<PictureWriter> writer = create_picture(path, stream);
  writer->write(lines);
  writer->close();
  return path;
}

inline std::string record(const std::string& path, const StreamFormat& stream, const Rows& rows) {
  return record(path, stream, to_block(stream.line, rows).lines());
}

inline Rows filtered(const std::string& launch_line, const StreamFormat& stream,
                     const ConstLines& lines, size_t block_height = 1) {
  Harness harness(launch_line);
  harness.set_stream(stream);
  const GstFlowReturn flow = harness.push(lines, block_height);
  fail_unless(flow == GST_FLOW_OK, "%s", harness.pop_error().c_str());
  harness.send_eos();
  return harness.pull_rows();
}

inline Rows filtered(const std::string& launch_line, const StreamFormat& stream, const Rows& rows) {
  return filtered(launch_line, stream, to_block(stream.line, rows).lines());
}

inline double gaussian(double deviation) {
  return deviation * std::sqrt(-2 * std::log(1 - g_random_double())) *
         std::cos(2 * std::numbers::pi * g_random_double());
}

}  // namespace linescan::test
