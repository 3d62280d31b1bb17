// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/display_clock.h"
#include "core/view/axis.h"
#include "core/view/profile.h"
#include "core/view/tone_map.h"
#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

std::string labels_of(const std::vector<Tick>& ticks) {
  std::string labels;
  for (const Tick& tick : ticks)
    labels += tick.label + ';';
  return labels;
}

ColumnAxis axis_for(size_t width, const Numbers& wavelengths) {
  StreamFormat stream{{PixelFormat::gray16, width}};
  stream.description.set(field::wavelengths, wavelengths);
  return ColumnAxis(stream);
}

Profile profile_of(const LineFormat& format, const Row& row, double saturation = 65535) {
  Profile profile;
  profile.measure(to_block(format, {row}).lines(), saturation);
  return profile;
}

}  // namespace

// The first rows are scaled and looked up, and the later ones find their tones in one step.
GST_START_TEST(tones_follow_the_range_however_long_it_lasts) {
  for (int pixels = 0; pixels <= static_cast<int>(PixelFormat::rgba_float); ++pixels) {
    const LineFormat format{static_cast<PixelFormat>(pixels), 25600};
    const LineBlock wedge =
        to_block(format, make_rows(format, 1, [](size_t x, size_t, size_t) { return x % 256; }));
    LineBlock out({PixelFormat::rgb8, format.width}, 1);
    ToneMap tones;
    tones.set_gamma(1);
    for (const int black : {20, 100}) {
      tones.set_range({black + 0.0, black + 51.0});
      for (int row = 0; row < 12; ++row) {
        tones.apply(wedge.lines(), out.lines());
        const std::span<uint8_t> last = out.lines().row<uint8_t>(0).last(size_t{3} * 256);
        for (int i = 0; i < 3 * 256; i += 7)
          fail_unless_equals_int(last[i], CLAMP(5 * (i / 3 - black), 0, 255));
      }
    }
  }
}
GST_END_TEST

GST_START_TEST(the_clock_keeps_its_rate_at_any_line_rate) {
  for (const double line_rate_hz : {7.0, 30.0, 31.0, 744.6, 120000.0}) {
    DisplayClock clock(30);
    int pictures = 0;
    for (int line = 0; line < 10 * line_rate_hz; ++line)
      pictures += clock.is_due(5 + std::llround(1e9 * line / line_rate_hz)) ? 1 : 0;
    fail_unless_equals_int(pictures, line_rate_hz < 30 ? 70 : 300);
  }
}
GST_END_TEST

GST_START_TEST(axes_have_round_marks) {
  fail_unless(labels_of(LevelAxis({0, 68811}, false).ticks(8)) ==
              "0;10000;20000;30000;40000;50000;60000;");
  fail_unless(labels_of(LevelAxis({-12, 13}, false).ticks(3)) == "-10;0;10;");
  fail_unless(labels_of(LevelAxis({1, 2e6}, true).ticks(4)) == "1;100;10000;1M;");
  fail_unless(labels_of(axis_for(1024, {}).ticks(6)) == "0;200;400;600;800;1000;");
  fail_unless(labels_of(axis_for(1, {}).ticks(6)) == "0;");
}
GST_END_TEST

GST_START_TEST(wavelength_marks_follow_the_polynomial) {
  // 300 + p + p^2 / 100 is 500 at p = 100, and 900 at p = 200.
  const std::vector<Tick> ticks = axis_for(201, {300, 1, 0.01}).ticks(6);
  fail_unless(labels_of(ticks) == "300;400;500;600;700;800;900;");
  assert_near(ticks[2].position, 0.5, 1e-6);
  assert_near(axis_for(101, {800, -4}).ticks(4).at(1).position, 0.75, 1e-6);
  fail_if(axis_for(201, {300, 1, -0.004}).has_wavelengths());
  fail_if(axis_for(201, {1e308, 1e308}).has_wavelengths());
}
GST_END_TEST

GST_START_TEST(focus_falls_with_blur_and_ignores_the_light) {
  // One step of 200 among four, at a mean of 180: sqrt(200^2 / 4) / 180.
  const LineFormat format{PixelFormat::gray16, 5};
  assert_near(profile_of(format, {100, 100, 100, 300, 300}).focus, 55.556, 1e-3);
  assert_near(profile_of(format, {1000, 1000, 1000, 3000, 3000}).focus, 55.556, 1e-3);
  assert_near(profile_of(format, {100, 100, 150, 250, 300}).focus, 34.021, 1e-3);
  assert_near(profile_of(format, {0, 0, 0, 0, 0}).focus, 0, 0);
}
GST_END_TEST

GST_START_TEST(a_profile_finds_the_peak_and_saturation_but_not_in_alpha) {
  const Profile profile =
      profile_of({PixelFormat::rgba16, 3}, {1, 2, 3, 4, 5, 60000, 50000, 8, 9}, 55000);
  fail_unless(profile.saturated == std::vector<size_t>{1});
  fail_unless(profile.peak_column == 1 && profile.range.low == 1 && profile.range.high == 60000);
}
GST_END_TEST

LINESCAN_SUITE(view) {
  tcase_add_test(tests, tones_follow_the_range_however_long_it_lasts);
  tcase_add_test(tests, the_clock_keeps_its_rate_at_any_line_rate);
  tcase_add_test(tests, axes_have_round_marks);
  tcase_add_test(tests, wavelength_marks_follow_the_polynomial);
  tcase_add_test(tests, focus_falls_with_blur_and_ignores_the_light);
  tcase_add_test(tests, a_profile_finds_the_peak_and_saturation_but_not_in_alpha);
}
