// SPDX-License-Identifier: LGPL-2.1-or-later
// Each expected value is worked out by hand in the comment beside it.
#include <algorithm>

#include "tests/check/support/suite.h"
#include "tools/characterize/measure/characteristics.h"

using namespace linescan;
using namespace linescan::measure;
using List = std::vector<double>;

GST_START_TEST(a_profile_has_the_mean_and_variance_of_the_active_pixels) {
  StreamFormat format{{PixelFormat::gray16, 3}};
  format.description.set(field::active_start, 1);
  format.description.set(field::active_width, 2);
  LineBlock block(format.line, 4);
  const uint16_t rows[4][3] = {{9, 60001, 5}, {9, 60003, 5}, {9, 60008, 5}, {0, 0, 0}};
  for (size_t y = 0; y < 4; ++y)
    std::copy_n(rows[y], 3, block.lines().row<uint16_t>(y).begin());
  block.lines().records[3].flags = LineRecord::padding;

  PixelAccumulator accumulator(format);
  accumulator.add(block.lines());
  const PixelStats stats = accumulator.stats().at(0);
  fail_unless(stats.mean == List({60004, 5}));
  assert_near(stats.variance[0], 13, 1e-9);  // (9 + 1 + 16) / 2
  assert_near(stats.variance[1], 0, 0);
  fail_unless(stats.line_means == List({30003, 30004, 30006.5}));
}
GST_END_TEST

GST_START_TEST(nonuniformity_follows_each_datasheet) {
  const List signal{100, 110, 88, 102};
  assert_near(total_nonuniformity(signal), 0.22, 1e-12);     // 22 / 100
  assert_near(largest_deviation(signal), 12, 1e-12);         // 100 - 88
  assert_near(adjacent_nonuniformity(signal), 0.25, 1e-12);  // 22 / 88
  assert_near(die_mismatch(signal, 2), 0.05, 1e-12);         // 105 and 95
  assert_near(tap_mismatch(signal, 2), 0.12, 1e-12);         // 94 and 106
}
GST_END_TEST

GST_START_TEST(windows_see_slopes_and_not_single_pixels) {
  List level(3000, 1000);
  level[700] = 0;
  level[1500] = level[1501] = 2000;
  assert_near(windowed_nonuniformity(level, 50), 0, 0);

  List slope(3000);
  for (size_t x = 0; x < slope.size(); ++x)
    slope[x] = 10000.0 + x;
  // The worst window is the first that the median's end leaves whole, from pixel 2.
  assert_near(windowed_nonuniformity(slope, 50), 49 / 10026.5, 1e-12);
  assert_near(windowed_nonuniformity(slope, 1000), 999 / 10501.5, 1e-12);
}
GST_END_TEST

GST_START_TEST(the_surrounding_level_keeps_taps_apart) {
  List dark(41);
  for (size_t x = 0; x < dark.size(); ++x)
    dark[x] = x % 2 ? 500 : 100;
  const List clean = dark;
  dark[0] = dark[21] = dark[40] = 9000;
  fail_unless(surrounding_level(dark, 2) == clean);
}
GST_END_TEST

GST_START_TEST(nonlinearity_follows_each_datasheet) {
  // Of three evenly spaced points, the middle one is 12 high: the best line passes 4 above the
  // outer two and 8 below it. The points at 2 % and 100 % are outside the fits.
  const std::vector<DataPoint> response{{0.1, 20}, {1, 200}, {2, 412}, {3, 600}, {9, 1000}};
  const auto share = [&](LinearityRule rule) {
    return nonlinearity_of(response, 1000, rule).value_or(LinearityError{-1}).share;
  };
  assert_near(share(LinearityRule::spread_about_fit), 0.012, 1e-12);
  assert_near(share(LinearityRule::distance_from_fit), 0.008, 1e-12);
  assert_near(share(LinearityRule::distance_from_chord), 0.012, 1e-12);
  fail_if(nonlinearity_of(std::span(response).first(3), 1000, LinearityRule::distance_from_fit));
}
GST_END_TEST

GST_START_TEST(lag_is_the_residue_of_the_last_lit_line) {
  // 1 % on a baseline of 3. The lamp goes off between lines, in mid-line, and just into a line.
  const auto lag = lag_of(List{1003, 1003, 13, 3, 1003, 503, 8, 3, 1003, 43, 3, 3});
  fail_unless(lag.has_value());
  assert_near(lag->residue / lag->signal, 0.01, 1e-12);
  fail_if(lag_of(List{1000, 1001, 999, 1000}));
}
GST_END_TEST

GST_START_TEST(contrast_comes_from_bars_of_any_period) {
  for (const size_t period : {2, 4, 10}) {
    List bars(200);
    for (size_t x = 0; x < bars.size(); ++x)
      bars[x] = x % period < period / 2 ? 800 : 200;
    const Contrast contrast = line_pair_contrast(bars).value_or(Contrast{});
    assert_near(contrast.period_pixels, period, 1e-12);
    assert_near(contrast.transfer, 0.6, 1e-12);  // 600 / 1000
  }
  fail_if(line_pair_contrast(List(200, 500)));
}
GST_END_TEST

// An ideal chip: 0.25 counts an electron, offset 100, read noise 3, 2000 dark counts a second, 10
// counts of signal a microsecond, and clipping at 40100.
static PixelStats ideal_stats(double exposure_us, bool lit) {
  const double signal = (lit ? 10 : 0) * exposure_us + 0.002 * exposure_us;
  const double level = 100 + std::min(signal, 40000.0);
  const double variance = 9 + (signal < 40000 ? 0.25 * signal : 0);
  return {List(10000, level), List(10000, variance), {level, level}, exposure_us, exposure_us};
}

GST_START_TEST(an_ideal_chip_gives_back_its_constants) {
  ColourSeries series{.darks = {ideal_stats(1000, false), ideal_stats(101000, false)}};
  for (const double exposure_us : {500, 1000, 2000, 3000, 8000})
    series.lights.push_back(ideal_stats(exposure_us, true));

  const Characteristics found = characteristics_of(series, {});
  assert_near(found.read_noise, std::sqrt(9.5), 1e-9);
  assert_near(found.dark_offset, 100, 1e-9);
  assert_near(found.dark_current_per_s.value_or(0), 2000, 1e-6);
  assert_near(found.saturation.value_or(0), 39998, 1e-6);
  assert_near(found.counts_per_electron.value_or(0), 0.25, 1e-4);
  assert_near(found.nonlinearity.value_or(LinearityError{1}).share, 0, 1e-9);
  assert_near(found.flat.at(0), 20000, 1e-6);

  series.lights.pop_back();
  fail_if(characteristics_of(series, {}).saturation, "No light saturated the chip.");
}
GST_END_TEST

LINESCAN_SUITE(measure) {
  tcase_add_test(tests, a_profile_has_the_mean_and_variance_of_the_active_pixels);
  tcase_add_test(tests, nonuniformity_follows_each_datasheet);
  tcase_add_test(tests, windows_see_slopes_and_not_single_pixels);
  tcase_add_test(tests, the_surrounding_level_keeps_taps_apart);
  tcase_add_test(tests, nonlinearity_follows_each_datasheet);
  tcase_add_test(tests, lag_is_the_residue_of_the_last_lit_line);
  tcase_add_test(tests, contrast_comes_from_bars_of_any_period);
  tcase_add_test(tests, an_ideal_chip_gives_back_its_constants);
}
