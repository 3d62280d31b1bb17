// SPDX-License-Identifier: LGPL-2.1-or-later
// Where a counter starts must not matter: the whole chain gives the same rows across its wrap.
#include <array>

#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

constexpr size_t reads = 2;
constexpr size_t line_count = 160;
constexpr uint64_t exposure_period_ns = 2'000'000;
constexpr int64_t counts_per_exposure = 15;
constexpr size_t first_lost = 100;
constexpr size_t lost_lines = 8;
const LineFormat line{PixelFormat::rgba16, 8};

struct Start {
  uint64_t line_number = 0;
  uint64_t device_time_ns = 0;
  uint64_t encoder_position = 0;
  unsigned encoder_bits = 64;
};

constexpr uint64_t bit(unsigned index) {
  return uint64_t{1} << index;
}

// Each wraps among the lines, or among those that are lost.
constexpr std::array starts{
    Start{.line_number = bit(32) - 40},
    Start{.line_number = bit(63) - 40},
    Start{.line_number = 0 - uint64_t{40}},
    Start{.line_number = 0 - uint64_t{first_lost + 4}},
    Start{.device_time_ns = bit(32) - 41'000'000},
    Start{.device_time_ns = bit(63) - 41'000'000},
    Start{.device_time_ns = 0 - uint64_t{41'000'001}},
    Start{.device_time_ns = 0 - uint64_t{103'000'001}},
    Start{.encoder_position = bit(16) - 301, .encoder_bits = 16},
    Start{.encoder_position = bit(32) - 301, .encoder_bits = 32},
    Start{.encoder_position = bit(32) - 770, .encoder_bits = 32},
    Start{.encoder_position = bit(63) - 301},
    Start{.encoder_position = 0 - uint64_t{301}},
};

struct Scan {
  Rows rows;
  std::vector<LineRecord> records;
  std::vector<GstClockTime> frame_times;
};

LineBlock make_lines(const Start& start) {
  LineBlock block =
      to_block(line, make_rows(line, line_count, [](size_t x, size_t y, size_t colour) {
                 return static_cast<double>((y * y * 7 + x * 900 + colour * 50) % 60000);
               }));
  for (size_t row = 0; row < line_count; ++row) {
    const size_t count = row < first_lost ? row : row + lost_lines;
    const size_t exposure = count / reads;
    const uint64_t position = start.encoder_position + exposure * counts_per_exposure;
    block.lines().records[row] = {
        .line_number = start.line_number + count,
        .device_time_ns = start.device_time_ns + exposure * exposure_period_ns,
        .exposure_us = {500, 500, 500},
        .encoder_position =
            static_cast<int64_t>(position & (UINT64_MAX >> (64 - start.encoder_bits))),
        .read_index = static_cast<uint32_t>(count % reads),
        .read_count = reads,
        .pts_ns = count * exposure_period_ns / reads,
        .duration_ns = exposure_period_ns / reads};
  }
  return block;
}

Scan scan(const Start& start, size_t block_height) {
  Harness harness(
      "linestreamenc ! linestreamdec ! linendro reads=2 ! linedarkflat pedestal=1 bad-pixels=3"
      " ! linecisstitch die-width=4 gap=1 line-offsets=0,1.5 ! lineresample counts-per-line=10"
      " ! linergbalign delay=1.5 ! lineassemble height=16 partial=emit"
      " ! linestreamenc ! linestreamdec");
  harness.set_stream({line, {}, 1000});
  fail_unless_equals_int(harness.push(make_lines(start).lines(), block_height), GST_FLOW_OK);
  harness.send_eos();
  const std::string complaint = harness.pop_error();
  fail_unless_equals_string(complaint.c_str(), "");
  Scan result;
  for (const Output& frame : harness.pull()) {
    result.rows.insert(result.rows.end(), frame.rows.begin(), frame.rows.end());
    result.records.insert(result.records.end(), frame.records.begin(), frame.records.end());
    result.frame_times.push_back(GST_BUFFER_PTS(frame.buffer.get()));
  }
  return result;
}

void expect_same_labels(const Scan& wrapped, const Scan& plain, const Start& start) {
  for (size_t row = 0; row < plain.records.size(); ++row) {
    const LineRecord& record = wrapped.records.at(row);
    const LineRecord& expected = plain.records[row];
    fail_unless_equals_uint64(record.line_number - wrapped.records[0].line_number, row);
    fail_unless_equals_int(record.flags, expected.flags);
    if (expected.device_time_ns != unknown_time)
      fail_unless_equals_uint64(record.device_time_ns - start.device_time_ns,
                                expected.device_time_ns);
    if (expected.encoder_position != unknown_position) {
      fail_unless_equals_uint64(
          static_cast<uint64_t>(record.encoder_position) - start.encoder_position,
          expected.encoder_position);
    }
  }
}

}  // namespace

GST_START_TEST(a_wrap_changes_nothing) {
  const Start& start = starts.at(__i__);
  for (const size_t block_height : {1, 14}) {
    const Scan plain = scan({}, block_height);
    // 84 exposures, of which stitching takes 2. The 81 steps between them are 121.5 lines, so 122
    // rows, of which aligning takes 3.
    fail_unless_equals_uint64(plain.rows.size(), 119);
    const Scan wrapped = scan(start, block_height);
    fail_unless(wrapped.rows == plain.rows, "The pixels differ in blocks of %zu", block_height);
    fail_unless(wrapped.frame_times == plain.frame_times, "The timestamps differ in blocks of %zu",
                block_height);
    expect_same_labels(wrapped, plain, start);
  }
}
GST_END_TEST

LINESCAN_SUITE(wraps) {
  tcase_add_loop_test(tests, a_wrap_changes_nothing, 0, starts.size());
}
