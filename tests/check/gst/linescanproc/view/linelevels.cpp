// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

Row levels_of(const std::string& properties, PixelFormat pixels, const Row& row) {
  Harness harness("linelevels " + properties);
  harness.set_stream({{pixels, row.size() / LineFormat{pixels, 1}.colours()}});
  harness.push({row});
  return harness.pull_rows().at(0);
}

Row wedge(double lowest, double highest) {
  Row row(2001);
  for (size_t x = 0; x < row.size(); ++x)
    row[x] = lowest + (highest - lowest) * x / 2000;
  return row;
}

size_t buffers_left_of_1000(const std::string& launch_line, double expected_rate_hz) {
  Harness harness(launch_line);
  harness.set_stream({{PixelFormat::gray16, 1}, {}, 1000});
  harness.push(Rows(2000, Row{1}), 2);
  const std::vector<Output> outputs = harness.pull();
  assert_near(outputs.at(0).format.stream.line_rate_hz / 2, expected_rate_hz, 1e-9);
  return outputs.size();
}

}  // namespace

// In sRGB, 0.2 % is 7, 18 % is 118, 20 % is 124 and 50 % is 188.
GST_START_TEST(every_format_comes_out_as_srgb) {
  const Row words{0, 131, 11796, 32768, 65535, 13107};
  for (const PixelFormat pixels :
       {PixelFormat::gray16, PixelFormat::rgba16, PixelFormat::gray_float, PixelFormat::rgba_float})
    fail_unless(levels_of("", pixels, words) == (Row{0, 7, 118, 188, 255, 124}));
  for (const PixelFormat pixels : {PixelFormat::gray8, PixelFormat::rgb8})
    fail_unless(levels_of("", pixels, {0, 51, 255}) == (Row{0, 124, 255}));
}
GST_END_TEST

GST_START_TEST(bits_at_the_bottom_of_the_word_reach_white) {
  fail_unless(levels_of("bits=12", PixelFormat::gray16, {0, 819, 4095}) == (Row{0, 124, 255}));
  fail_unless(levels_of("bits=10", PixelFormat::gray16, {0, 184, 1023}) == (Row{0, 118, 255}));
}
GST_END_TEST

GST_START_TEST(black_white_and_gamma_set_the_curve) {
  const Row row{0, 1000, 1200, 2000, 3000};
  const auto mapped = [&](const char* set) { return levels_of(set, PixelFormat::gray16, row); };
  fail_unless(mapped("black=1000 white=2000 gamma=1") == (Row{0, 0, 51, 255, 255}));
  fail_unless(mapped("black=1000 white=2000 gamma=2") == (Row{0, 0, 114, 255, 255}));
  fail_unless(mapped("black=2000 white=1000 gamma=1") == (Row{255, 255, 204, 0, 0}));
  fail_unless(mapped("black=1200 white=1200") == (Row{0, 0, 0, 255, 255}));
  fail_unless(levels_of("white=1e6 gamma=1", PixelFormat::gray_float, {-5, 2e5, 2e6}) ==
              (Row{0, 51, 255}));
}
GST_END_TEST

GST_START_TEST(auto_stretches_the_picture_despite_a_hot_pixel) {
  Row row = wedge(100, 4000);
  row[7] = 65535;
  const Row out = levels_of("auto=true gamma=1", PixelFormat::gray16, row);
  fail_unless(out.front() == 0 && out.back() == 255);
  assert_near(out[1000], 127.5, 1);
  fail_unless(levels_of("auto=true", PixelFormat::gray16, {900, 900}) == (Row{255, 255}));
  fail_unless(levels_of("auto=true", PixelFormat::gray16, {0, 0}) == (Row{0, 0}));
}
GST_END_TEST

GST_START_TEST(auto_widens_at_once_and_narrows_over_a_second) {
  Harness harness("linelevels auto=true gamma=1");
  harness.set_stream({{PixelFormat::gray16, 2001}, {}, 1});
  harness.push({wedge(0, 1000), wedge(0, 2000), wedge(0, 1000)});
  const Rows out = harness.pull_rows();
  assert_near(out.at(1)[1000], 127.5, 1);
  // White has gone from 2000 to 1000 + 1000 / e.
  assert_near(out.at(2).back(), 255 * 1000 / 1367.9, 1);
}
GST_END_TEST

GST_START_TEST(a_rate_limit_drops_buffers_and_says_so_in_the_caps) {
  fail_unless_equals_int(buffers_left_of_1000("linelevels", 500), 1000);
  fail_unless_equals_int(buffers_left_of_1000("linelevels max-rate=600", 500), 1000);
  fail_unless_equals_int(buffers_left_of_1000("linelevels max-rate=25", 25), 50);
  fail_unless_equals_int(
      buffers_left_of_1000("linelevels ! capsfilter caps=video/x-raw,framerate=30/1", 30), 60);
}
GST_END_TEST

GST_START_TEST(the_curve_is_never_applied_twice) {
  fail_unless(levels_of("! linelevels", PixelFormat::gray16, {13107}) == Row{124});
  fail_unless(levels_of("! linelevels ! capsfilter caps=video/x-raw,format=RGB",
                        PixelFormat::gray16, {13107}) == (Row{124, 124, 124}));
}
GST_END_TEST

LINESCAN_SUITE(linelevels) {
  tcase_add_test(tests, every_format_comes_out_as_srgb);
  tcase_add_test(tests, bits_at_the_bottom_of_the_word_reach_white);
  tcase_add_test(tests, black_white_and_gamma_set_the_curve);
  tcase_add_test(tests, auto_stretches_the_picture_despite_a_hot_pixel);
  tcase_add_test(tests, auto_widens_at_once_and_narrows_over_a_second);
  tcase_add_test(tests, a_rate_limit_drops_buffers_and_says_so_in_the_caps);
  tcase_add_test(tests, the_curve_is_never_applied_twice);
}
