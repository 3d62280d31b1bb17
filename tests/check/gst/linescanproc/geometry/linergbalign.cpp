// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/gst/linescanproc/geometry/pulled.h"

using namespace linescan;
using namespace linescan::test;

namespace {

constexpr LineFormat colour{PixelFormat::rgba16, 3};

// A scene that rises by 100 a line, which each colour sees that many lines late.
LineBlock ramp_seen(std::array<double, 3> late, size_t rows, const LineFormat& format = colour) {
  return to_block(format, make_rows(format, rows, [&](size_t x, size_t y, size_t c) {
                    return 5000 + 100 * (y - late[c]) + x;
                  }));
}

void check_ramp(const Rows& rows, size_t count, double first = 0) {
  fail_unless_equals_int(rows.size(), count);
  for (size_t y = 0; y < count; ++y) {
    for (size_t i = 0; i < rows[y].size(); ++i) {
      const size_t x = i / 3;
      assert_near(rows[y][i], 5000 + 100 * (y + first) + x, 0.01);
    }
  }
}

}  // namespace

GST_START_TEST(delays_in_either_direction_and_any_order) {
  check_ramp(filtered("linergbalign delay=2.3", ramp_seen({0, 2.3, 4.6}, 20)).rows, 15);
  check_ramp(filtered("linergbalign delay=-0.4", ramp_seen({0.8, 0.4, 0}, 20)).rows, 19);
  check_ramp(filtered("linergbalign delay=3 order=gbr", ramp_seen({6, 0, 3}, 20)).rows, 14);
  check_ramp(filtered("linergbalign delay=1.25",
                      ramp_seen({0, 1.25, 2.5}, 9, {PixelFormat::rgba_float, 1}))
                 .rows,
             6);
  check_ramp(filtered("linergbalign delay=4096", ramp_seen({0, 0, 0}, 20)).rows, 0);
}
GST_END_TEST

GST_START_TEST(delay_comes_from_the_line_advance) {
  Description description;
  description.set(field::pixel_pitch, 9);
  description.set(field::row_spacing, 108);
  description.set(field::line_advance, -14.4);
  const LineBlock block = ramp_seen({15, 7.5, 0}, 30);
  const Pulled aligned = filtered("linergbalign", block, description);
  check_ramp(aligned.rows, 15);
  fail_if(aligned.stream.description.get(field::row_spacing).has_value());
  fail_unless(aligned.stream.description.has_correction(Correction::aligned));
  // A property overrides the stream, even with 0.
  fail_unless(filtered("linergbalign delay=0", block, description).rows == to_rows(block.lines()));
}
GST_END_TEST

GST_START_TEST(the_delay_can_be_saved_and_restored) {
  Description description;
  description.set(field::pixel_pitch, 9);
  description.set(field::row_spacing, 18);
  const LineBlock block = ramp_seen({0, 2, 4}, 30);
  for (const char* launch_line : {"linergbalign", "linergbalign delay=0", "linergbalign delay=3"})
    check_restoring(launch_line, block, description);

  // On an element in use, blue shows which delay holds.
  Harness harness("linergbalign delay=3");
  harness.set_stream({colour, description});
  uint64_t first_line = 0;
  const auto expect_delay = [&](double delay, bool is_from_stream) {
    LineBlock run = ramp_seen({0, 0, 0}, 20);
    lose_before(run, 0, std::exchange(first_line, first_line + 30));
    harness.push(run.lines());
    const Row last = harness.pull_rows().back();
    assert_near(last[2] - last[0], 200 * delay, 0);
    gboolean flag = FALSE;
    g_object_get(harness.element(), "delay-from-stream", &flag, nullptr);
    fail_unless_equals_int(flag, is_from_stream);
  };
  expect_delay(3, false);
  g_object_set(harness.element(), "delay-from-stream", TRUE, "delay", 0.0, nullptr);
  expect_delay(2, true);
  g_object_set(harness.element(), "delay", 5.0, nullptr);
  expect_delay(5, false);
  g_object_set(harness.element(), "delay", 0.0, nullptr);
  expect_delay(0, false);
  g_object_set(harness.element(), "delay", 0.0, "delay-from-stream", TRUE, nullptr);
  expect_delay(2, true);
  g_object_set(harness.element(), "delay", 0.0, "delay-from-stream", FALSE, nullptr);
  expect_delay(0, false);
}
GST_END_TEST

GST_START_TEST(delay_changes_while_playing) {
  Harness harness("linergbalign delay=2");
  harness.set_stream({colour});
  const LineBlock block = ramp_seen({0, 0, 0}, 60);
  size_t row = 0;
  for (const double delay : {4.5, 0.0, 1.0}) {
    harness.push(block.lines().slice(row, 15));
    g_object_set(harness.element(), "delay", delay, nullptr);
    row += 15;
  }
  harness.push(block.lines().slice(row, 15));
  const Pulled pulled(harness);
  fail_unless_equals_int(pulled.rows.size(), 58);
  fail_unless_equals_int(pulled.breaks.size(), 1);
  for (size_t y = 0; y < 58; ++y)
    assert_near(pulled.rows[y][0], 5000 + 100 * y, 0);
  for (const auto& [y, delay] : {std::pair(5, 2.0), {15, 4.5}, {35, 0.0}, {50, 1.0}})
    assert_near(pulled.rows[y][1] - pulled.rows[y][0], 100 * delay, 0);
}
GST_END_TEST

GST_START_TEST(a_loss_is_not_bridged) {
  LineBlock block = to_block(colour, make_rows(colour, 30, [](size_t, size_t y, size_t) {
                               return y < 14 ? 1000 : 60000;
                             }));
  lose_before(block, 14, 5);
  const Pulled pulled = filtered("linergbalign delay=1.3", block);
  fail_unless(pulled.breaks == std::vector<size_t>({0, 11}));
  fail_unless_equals_int(pulled.rows.size(), 24);
  for (size_t y = 0; y < 24; ++y)
    fail_unless(pulled.rows[y] == Row(9, y < 11 ? 1000 : 60000));
  fail_unless_equals_uint64(pulled.records[11].line_number, 19);
}
GST_END_TEST

GST_START_TEST(each_colour_brings_its_own_record) {
  LineBlock block = ramp_seen({0, 2, 4}, 10);
  for (LineRecord& record : block.lines().records)
    record.exposure_us.fill(100 + record.line_number);
  block.lines().records[9].flags = LineRecord::saturated;
  const Pulled pulled = filtered("linergbalign delay=2", block);
  fail_unless((pulled.records[1].exposure_us == std::array<double, 3>{101, 103, 105}));
  fail_unless_equals_int(pulled.records[4].flags, 0);
  fail_unless_equals_int(pulled.records[5].flags, LineRecord::saturated);
}
GST_END_TEST

GST_START_TEST(block_height_does_not_matter) {
  g_random_set_seed(__i__);
  const PixelFormat pixels =
      std::array{PixelFormat::rgb8, PixelFormat::rgba16, PixelFormat::rgba_float}[__i__ % 3];
  const LineFormat format{pixels, static_cast<size_t>(g_random_int_range(1, 40))};
  const bool estimates = __i__ % 4 == 3;
  check_block_heights(
      text("linergbalign delay=", g_random_double_range(-9, 9),
           " parallax=", __i__ % 2 * g_random_double_range(-64, 64), " estimate=", int{estimates}),
      random_block(format, estimates ? 600 : 90));
}
GST_END_TEST

LINESCAN_SUITE(linergbalign) {
  tcase_add_test(tests, delays_in_either_direction_and_any_order);
  tcase_add_test(tests, delay_comes_from_the_line_advance);
  tcase_add_test(tests, the_delay_can_be_saved_and_restored);
  tcase_add_test(tests, delay_changes_while_playing);
  tcase_add_test(tests, a_loss_is_not_bridged);
  tcase_add_test(tests, each_colour_brings_its_own_record);
  tcase_add_loop_test(tests, block_height_does_not_matter, 0, 12);
}
