// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/gst/linescanproc/geometry/pulled.h"

using namespace linescan;
using namespace linescan::test;

namespace {

constexpr LineFormat grey{PixelFormat::gray16, 2};
constexpr const char* ten_a_line = "lineresample counts-per-line=10";

// Stretches of travel, each a count of rows and their step.
std::vector<int64_t> travel(std::initializer_list<std::pair<int, int>> stretches) {
  std::vector<int64_t> counts{0};
  for (const auto& [rows, step] : stretches) {
    for (int row = 0; row < rows; ++row)
      counts.push_back(counts.back() + step);
  }
  return counts;
}

// A scene that rises by 4 a count, seen once a millisecond.
LineBlock ramp_at(const std::vector<int64_t>& counts) {
  LineBlock block = to_block(grey, make_rows(grey, counts.size(), [&](size_t, size_t y, size_t) {
                               return 30000 + 4 * counts[y];
                             }));
  for (LineRecord& record : block.lines().records) {
    record.encoder_position = counts[record.line_number];
    record.device_time_ns = 1000000 * record.line_number;
  }
  return block;
}

void check_ramp(const Pulled& pulled, size_t count, double step = 40) {
  fail_unless_equals_int(pulled.rows.size(), count);
  for (size_t y = 0; y < count; ++y) {
    assert_near(pulled.rows[y][0], 30000 + step * y, 1);
    fail_unless_equals_uint64(pulled.records[y].line_number, y);
    fail_if(y > 0 && pulled.records[y].device_time_ns < pulled.records[y - 1].device_time_ns);
  }
  fail_unless_equals_int(pulled.breaks.size(), 1);
}

Description with_encoder() {
  Description description;
  description.set(field::pixel_pitch, 5);
  description.set(field::encoder_pitch, 0.5);
  return description;
}

constexpr const char* four_a_count = "lineresample counts-per-line=0.25";

// Positions are in lines, of which four make a count. The scene rises by 4 a line.
LineBlock coarse_ramp_at(const std::vector<int64_t>& lines, int64_t phase = 0) {
  LineBlock block = ramp_at(lines);
  for (LineRecord& record : block.lines().records)
    record.encoder_position = static_cast<uint16_t>((record.encoder_position + phase) >> 2);
  return block;
}

}  // namespace

GST_START_TEST(even_lines_are_copied) {
  g_random_set_seed(1);
  LineBlock block = random_block(grey, 40);
  for (LineRecord& record : block.lines().records)
    record.encoder_position = 77 + 10 * record.line_number;
  const Pulled pulled = filtered("lineresample", block, with_encoder());
  fail_unless(pulled.rows == to_rows(block.lines()));
  fail_unless_equals_uint64(pulled.records.back().line_number, 42);
  fail_unless(pulled.stream.description.get(field::line_advance) == 5);
}
GST_END_TEST

GST_START_TEST(slow_fast_stopped_and_reversed) {
  const Pulled pulled = filtered(
      ten_a_line,
      ramp_at(travel({{100, 0}, {30, 1}, {20, 7}, {5, 43}, {300, 0}, {20, -9}, {40, 13}})));
  check_ramp(pulled, 73);
  fail_unless_equals_int64(pulled.records[72].encoder_position, 720);
  // 200 counts lie 30/43 of the way from row 150 to the next.
  assert_near(pulled.records[20].device_time_ns, 1e6 * (150 + 30. / 43), 1);
  fail_unless(pulled.warning.empty());
}
GST_END_TEST

GST_START_TEST(very_slow_travel_keeps_every_count) {
  std::vector<int64_t> counts = travel({{6000, 1}});
  LineBlock block = ramp_at(counts);
  for (size_t y = 0; y < counts.size(); ++y)
    block.lines().row<uint16_t>(y)[1] = 65533;
  const Pulled pulled = filtered("lineresample counts-per-line=2000", block, {}, 500);
  check_ramp(pulled, 4, 8000);
  for (const Row& row : pulled.rows)
    assert_near(row[1], 65533, 0);
}
GST_END_TEST

GST_START_TEST(an_encoder_may_count_down_and_wrap) {
  LineBlock block = ramp_at(travel({{50, -7}}));
  for (LineRecord& record : block.lines().records)
    record.encoder_position = static_cast<uint16_t>(record.encoder_position + 100);
  const Pulled pulled = filtered("lineresample", block, with_encoder());
  check_ramp(pulled, 36, -40);
  fail_unless(pulled.stream.description.get(field::line_advance) == -5);
}
GST_END_TEST

GST_START_TEST(a_belt_may_roll_back_before_it_starts) {
  const LineBlock block = ramp_at(travel({{2, -10}, {102, 10}}));
  check_ramp(filtered(text(ten_a_line, " direction=up"), block), 101);
  const Pulled found = filtered(ten_a_line, block);
  assert_contains(found.warning, "rolled back");
  fail_unless_equals_int(found.rows.size(), 3 + 84);
  assert_near(found.rows.back()[0], 34000, 0);
  assert_contains(filtered(text(ten_a_line, " direction=down"), block).warning,
                  "change \"direction\"");
}
GST_END_TEST

GST_START_TEST(a_loss_is_not_bridged) {
  LineBlock block = ramp_at(travel({{9, 7}, {1, 42}, {9, 7}}));
  for (size_t y = 0; y < 20; ++y)
    block.lines().row<uint16_t>(y)[1] = y < 10 ? 1000 : 60000;
  lose_before(block, 10, 5);
  const Pulled pulled = filtered(ten_a_line, block);
  // 0 to 63, and 105 to 168.
  fail_unless(pulled.breaks == std::vector<size_t>({0, 7}));
  fail_unless_equals_int(pulled.rows.size(), 13);
  for (size_t y = 0; y < 13; ++y) {
    const size_t line = y < 7 ? y : y + 4;
    fail_unless_equals_uint64(pulled.records[y].line_number, line);
    fail_unless(pulled.rows[y] == Row({30000.0 + 40 * line, y < 7 ? 1000.0 : 60000.0}));
  }
}
GST_END_TEST

GST_START_TEST(a_jump_of_the_encoder_is_not_filled) {
  LineBlock block = ramp_at(travel({{19, 10}}));
  for (LineRecord& record : block.lines().records.subspan(10))
    record.encoder_position += __i__ ? 1000000000 : -1000000000;
  const Pulled pulled = filtered(ten_a_line, block, {}, 4);
  fail_unless(pulled.rows == to_rows(block.lines()));
  fail_unless(pulled.breaks == std::vector<size_t>({0, 10}));
  assert_contains(pulled.warning, "jumped");
}
GST_END_TEST

// From each place within a count, upward and downward, and through the counter's wrap.
GST_START_TEST(bars_between_coarse_counts_are_copied) {
  LineBlock block = coarse_ramp_at(travel({{40 + __i__ % 3, __i__ < 4 ? 1 : -1}}),
                                   __i__ < 4 ? __i__ - 16 : __i__ + 8);
  for (size_t y = 0; y < block.lines().rows(); ++y)
    block.lines().row<uint16_t>(y)[0] = y % 4 < 2 ? 0 : 200;
  const Pulled pulled = filtered(four_a_count, block, {}, 1 + __i__);
  fail_unless(pulled.rows == to_rows(block.lines()));
  fail_unless(pulled.warning.empty());
}
GST_END_TEST

GST_START_TEST(coarse_counts_that_each_start_a_line) {
  check_ramp(filtered("lineresample counts-per-line=0.25", ramp_at(travel({{10, 1}}))), 41, 1);
}
GST_END_TEST

GST_START_TEST(a_coarse_encoder_turns_back) {
  const int ahead = 20 + __i__;
  check_ramp(filtered(four_a_count, coarse_ramp_at(travel({{ahead, 1}, {11, -1}, {40, 1}}))),
             ahead + 30, 4);
}
GST_END_TEST

// Nothing tells where in its count the scene stood, so that count's lines can be off by a half.
GST_START_TEST(a_coarse_encoder_stops) {
  const size_t stop = 20 + __i__;
  LineBlock block = coarse_ramp_at(travel({{stop, 1}, {2000, 0}, {30, 1}}));
  for (size_t y = stop + 10; y < stop + 1990; ++y)
    block.lines().row<uint16_t>(y)[0] = 0;
  const Pulled pulled = filtered(four_a_count, block, {}, 50);
  fail_unless_equals_int(pulled.rows.size(), stop + 31);
  for (size_t y = 0; y < pulled.rows.size(); ++y)
    assert_near(pulled.rows[y][0], 30000 + 4.0 * y, y / 4 == stop / 4 ? 8 : 0);
}
GST_END_TEST

GST_START_TEST(a_coarse_encoder_loses_lines_or_jumps) {
  const int lost = 1 + 2 * __i__;
  LineBlock block = coarse_ramp_at(travel({{17 + __i__, 1}, {1, 1 + lost}, {20, 1}}));
  lose_before(block, 18 + __i__, lost);
  const Pulled pulled = filtered(four_a_count, block);
  fail_unless(pulled.rows == to_rows(block.lines()));
  fail_unless(pulled.breaks == std::vector<size_t>({0, 18U + __i__}));
  for (size_t y = 0; y < pulled.rows.size(); ++y)
    fail_unless_equals_uint64(pulled.records[y].line_number, block.lines().records[y].line_number);

  block = coarse_ramp_at(travel({{40, 1}}));
  for (LineRecord& record : block.lines().records.subspan(17 + __i__))
    record.encoder_position += __i__ % 2 ? 5000 : -5000;
  const Pulled jumped = filtered(four_a_count, block);
  fail_unless(jumped.rows == to_rows(block.lines()));
  assert_contains(jumped.warning, "jumped");
}
GST_END_TEST

GST_START_TEST(the_latency_covers_coarse_counts) {
  Harness harness(four_a_count);
  Description description;
  description.set(field::encoder_pitch, 20);
  description.set(field::line_advance, 5);
  harness.set_stream({grey, description, 1000});
  const LineBlock block = coarse_ramp_at(travel({{40, 1}}));
  size_t given = 0;
  size_t most_held = 0;
  for (size_t y = 0; y < block.lines().rows(); ++y) {
    harness.push(block.lines().slice(y, 1));
    given += harness.pull_rows().size();
    most_held = std::max(most_held, y + 1 - given);
  }
  const size_t latency_rows = gst_harness_query_latency(harness.get()) / GST_MSECOND;
  fail_unless(most_held <= latency_rows && latency_rows <= most_held + 4,
              "%zu rows were held, and %zu reported", most_held, latency_rows);
}
GST_END_TEST

GST_START_TEST(lines_without_positions) {
  const LineBlock block = to_block(grey, to_rows(ramp_at(travel({{20, 4}})).lines()));
  const Pulled unchanged = filtered(ten_a_line, block);
  fail_unless(unchanged.rows == to_rows(block.lines()));
  assert_contains(unchanged.warning, "no encoder position");
  const Pulled resampled = filtered(text(ten_a_line, " input-counts=4"), block);
  check_ramp(resampled, 9);
  assert_near(resampled.stream.line_rate_hz, 400, 1e-6);
}
GST_END_TEST

GST_START_TEST(streams_that_cannot_be_resampled) {
  Description description = with_encoder();
  description.set(field::reads, 4);
  Harness harness(__i__ ? "lineresample" : "lineresample counts-per-line=1e-9");
  harness.set_stream({grey, description});
  fail_if(harness.push(Rows{{1, 2}}) == GST_FLOW_OK);
  assert_contains(harness.pop_error(), __i__ ? "Put linendro before" : "Raise \"counts-per-line\"");
}
GST_END_TEST

GST_START_TEST(block_height_does_not_matter) {
  g_random_set_seed(__i__);
  const LineFormat format{static_cast<PixelFormat>(__i__ % 6),
                          static_cast<size_t>(g_random_int_range(1, 40))};
  LineBlock block = random_block(format, 200);
  int64_t position = 0;
  int step = 5;
  for (LineRecord& record : block.lines().records) {
    if (record.line_number % 16 == 15)
      step = g_random_boolean() ? g_random_int_range(-8, 4) : g_random_int_range(4, 30);
    record.encoder_position = position += step;
  }
  check_block_heights(text("lineresample counts-per-line=", g_random_double_range(5, 20)), block);
  for (LineRecord& record : block.lines().records)
    record.encoder_position >>= 5;
  check_block_heights(text("lineresample counts-per-line=", g_random_double_range(0.1, 1)), block);
}
GST_END_TEST

LINESCAN_SUITE(lineresample) {
  tcase_add_test(tests, even_lines_are_copied);
  tcase_add_test(tests, slow_fast_stopped_and_reversed);
  tcase_add_test(tests, very_slow_travel_keeps_every_count);
  tcase_add_test(tests, an_encoder_may_count_down_and_wrap);
  tcase_add_test(tests, a_belt_may_roll_back_before_it_starts);
  tcase_add_test(tests, a_loss_is_not_bridged);
  tcase_add_loop_test(tests, a_jump_of_the_encoder_is_not_filled, 0, 2);
  tcase_add_loop_test(tests, bars_between_coarse_counts_are_copied, 0, 8);
  tcase_add_test(tests, coarse_counts_that_each_start_a_line);
  tcase_add_loop_test(tests, a_coarse_encoder_turns_back, 0, 4);
  tcase_add_loop_test(tests, a_coarse_encoder_stops, 0, 4);
  tcase_add_loop_test(tests, a_coarse_encoder_loses_lines_or_jumps, 0, 4);
  tcase_add_test(tests, the_latency_covers_coarse_counts);
  tcase_add_test(tests, lines_without_positions);
  tcase_add_loop_test(tests, streams_that_cannot_be_resampled, 0, 2);
  tcase_add_loop_test(tests, block_height_does_not_matter, 0, 12);
}
