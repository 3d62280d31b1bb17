// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/gst/linescanproc/geometry/pulled.h"

using namespace linescan;
using namespace linescan::test;

namespace {

// Dies that look at a scene which rises by 40 a pixel pitch and by 100 a line.
LineBlock slope_seen(size_t width, size_t die_width, double gap, size_t rows = 1,
                     double odd_dies_late = 0, size_t offset = 0) {
  const LineFormat format{PixelFormat::gray16, width};
  return to_block(format, make_rows(format, rows, [&](size_t x, size_t y, size_t) {
                    const size_t die = (x + offset) / die_width;
                    return 3000 + 40 * (x + offset + die * gap) +
                           100 * (y - die % 2 * odd_dies_late);
                  }));
}

void check_slope(const Rows& rows, size_t width, size_t height, size_t first_column = 0) {
  fail_unless_equals_int(rows.size(), height);
  for (size_t y = 0; y < height; ++y) {
    fail_unless_equals_int(rows[y].size(), width);
    for (size_t x = 0; x < width; ++x)
      assert_near(rows[y][x], 3000 + 40 * (x + first_column) + 100 * y, 0);
  }
}

Description dies_of(int width, double gap) {
  Description description;
  description.set(field::die_width, width);
  description.set(field::die_gap, gap);
  return description;
}

}  // namespace

GST_START_TEST(any_gap_gives_an_even_grid) {
  for (const size_t die_width : {1, 2, 3, 7, 50}) {
    for (const double gap :
         {1.0, 0.5, 0.05, 2.75, 12.0, -0.5, -0.95, -1.0, -1.25, -3.0, -20.5, -25.0}) {
      if (2 * gap >= -static_cast<double>(die_width)) {
        check_slope(filtered(text("linecisstitch die-width=", die_width, " gap=", gap),
                             slope_seen(5 * die_width, die_width, gap))
                        .rows,
                    std::floor(5 * die_width + 4 * gap), 1);
      }
    }
  }
}
GST_END_TEST

GST_START_TEST(line_offsets_give_the_lines_that_all_dies_saw) {
  const LineBlock block = slope_seen(30, 10, 0, 20, 2.5);
  check_slope(filtered("linecisstitch die-width=10 line-offsets=0,2.5", block).rows, 30, 17);
  check_slope(filtered("linecisstitch die-width=10 line-offsets=-2.5,0,-2.5", block).rows, 30, 17);
}
GST_END_TEST

GST_START_TEST(an_overlap_fades_and_mirrored_dies_turn) {
  const LineBlock block =
      to_block({PixelFormat::gray8, 12}, {{1, 2, 100, 100, 100, 100, 8, 9, 200, 200, 200, 200}});
  fail_unless(filtered("linecisstitch die-width=6 gap=-3 mirrored=0,1", block).rows ==
              Rows({{1, 2, 100, 125, 150, 175, 200, 9, 8}}));
}
GST_END_TEST

GST_START_TEST(the_description_sets_it_up_and_is_rewritten) {
  const LineBlock block = slope_seen(30, 10, 0.5);
  const Pulled once = filtered("linecisstitch", block, dies_of(10, 0.5));
  check_slope(once.rows, 31, 1);
  fail_if(once.stream.description.get(field::die_width).has_value());
  fail_unless(once.stream.description.has_correction(Correction::stitched));
  fail_unless(filtered("linecisstitch gap=0", block, dies_of(10, 0.5)).rows ==
              to_rows(block.lines()));
}
GST_END_TEST

GST_START_TEST(a_region_lies_on_the_grid_of_the_whole_sensor) {
  Description description = dies_of(10, 0.5);
  description.set(field::offset_x, 17);
  // Pixels 17 to 31 lie at 17.5 to 32.5.
  const Pulled pulled = filtered("linecisstitch", slope_seen(15, 10, 0.5, 1, 0, 17), description);
  check_slope(pulled.rows, 15, 1, 18);
  fail_unless(pulled.stream.description.get(field::offset_x) == 18);
}
GST_END_TEST

GST_START_TEST(overscan_columns_are_kept) {
  Description description = dies_of(3, 1);
  description.set(field::active_start, 2);
  description.set(field::active_width, 6);
  description.set(field::shielded, {0, 2, 8, 1});
  const Pulled pulled = filtered(
      "linecisstitch", to_block({PixelFormat::gray16, 9}, {{1, 2, 10, 20, 30, 50, 60, 70, 3}}),
      description);
  fail_unless(pulled.rows == Rows({{1, 2, 10, 20, 30, 40, 50, 60, 70, 3}}));
  fail_unless(pulled.stream.description.get(field::active_width) == 7);
  fail_unless(pulled.stream.description.get(field::shielded) == Numbers({0, 2, 9, 1}));
}
GST_END_TEST

GST_START_TEST(a_loss_is_not_bridged) {
  const LineFormat format{PixelFormat::gray16, 20};
  LineBlock block = to_block(format, make_rows(format, 30, [](size_t, size_t y, size_t) {
                               return y < 14 ? 1000 : 60000;
                             }));
  lose_before(block, 14, 1);
  const Pulled pulled =
      filtered(text("linecisstitch die-width=10 line-offsets=0,2.5 match-seams=", __i__), block);
  fail_unless(pulled.breaks == std::vector<size_t>({0, 11}));
  fail_unless_equals_int(pulled.rows.size(), 24);
  for (size_t y = 0; y < 24; ++y)
    fail_unless(pulled.rows[y] == Row(20, y < 11 ? 1000 : 60000));
}
GST_END_TEST

GST_START_TEST(matching_keeps_brightness_and_highlights) {
  const LineFormat format{PixelFormat::gray16, 40};
  const LineBlock block = to_block(
      format, make_rows(format, 50, [](size_t x, size_t y, size_t) {
        return y == 9 ? 65535 : (5000 + 800.0 * y) * (x < 20 ? 0.95 : 1.05) + (x < 20 ? 300 : -300);
      }));
  const Rows rows = filtered("linecisstitch die-width=20 match-seams=true", block).rows;
  for (size_t y = 0; y < 50; ++y) {
    for (const double value : rows.at(y))
      assert_near(value, y == 9 ? 65535 : 5000 + 800 * y, y == 9 ? 0 : 5);
  }
}
GST_END_TEST

GST_START_TEST(block_height_does_not_matter) {
  g_random_set_seed(__i__);
  const size_t die_width = g_random_int_range(10, 24);
  const LineFormat format{static_cast<PixelFormat>(__i__ % 6), 3 * die_width};
  const bool matches = __i__ % 5 == 1;
  check_block_heights(
      text("linecisstitch die-width=", die_width, " gap=", g_random_double_range(-5, 3),
           " line-offsets=0,", g_random_double_range(-6, 6), " mirrored=0,", __i__ / 6,
           " match-seams=", int{matches}),
      random_block(format, matches ? 1200 : 60));
}
GST_END_TEST

GST_START_TEST(the_gap_can_be_saved_and_restored) {
  Description description;
  description.set(field::die_width, 4);
  description.set(field::die_gap, 1);
  const LineBlock block = random_block({PixelFormat::gray16, 8}, 4);
  for (const auto& [launch_line, width] :
       {std::pair("linecisstitch", 9), {"linecisstitch gap=0", 8}, {"linecisstitch gap=2", 10}}) {
    fail_unless_equals_int(filtered(launch_line, block, description).stream.line.width, width);
    check_restoring(launch_line, block, description);
  }
}
GST_END_TEST

LINESCAN_SUITE(linecisstitch) {
  tcase_add_test(tests, the_gap_can_be_saved_and_restored);
  tcase_add_test(tests, any_gap_gives_an_even_grid);
  tcase_add_test(tests, line_offsets_give_the_lines_that_all_dies_saw);
  tcase_add_test(tests, an_overlap_fades_and_mirrored_dies_turn);
  tcase_add_test(tests, the_description_sets_it_up_and_is_rewritten);
  tcase_add_test(tests, a_region_lies_on_the_grid_of_the_whole_sensor);
  tcase_add_test(tests, overscan_columns_are_kept);
  tcase_add_loop_test(tests, a_loss_is_not_bridged, 0, 2);
  tcase_add_test(tests, matching_keeps_brightness_and_highlights);
  tcase_add_loop_test(tests, block_height_does_not_matter, 0, 12);
}
