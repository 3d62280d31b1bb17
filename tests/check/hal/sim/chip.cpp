// SPDX-License-Identifier: LGPL-2.1-or-later
// The simulated chips against their datasheets, measured from the pixels.
#include <algorithm>

#include "tests/check/hal/sim/run.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

static Row first_row(const Request& request, const sim::Settings& settings) {
  return Run(request, settings).read(1).rows[0];
}

static double signal_of(const Request& request, sim::Settings settings, size_t first = 0,
                        size_t step = 1) {
  const double lit = mean(first_row(request, settings), first, step);
  settings.conditions.scene = "dark";
  return lit - mean(first_row(request, settings), first, step);
}

static Rows means_of_groups(const Rows& rows, size_t group) {
  Rows means(rows.size() / group, Row(rows[0].size()));
  for (size_t y = 0; y < rows.size(); ++y) {
    for (size_t x = 0; x < rows[y].size(); ++x)
      means[y / group][x] += rows[y][x] / double(group);
  }
  return means;
}

GST_START_TEST(dynamic_range) {
  const std::pair<Request, double> cases[] = {
      {{}, 70.6},
      {{.sensor = "kli-8023", .pixel_rate_hz = 2e6}, 82},
      {{.sensor = "kli-8023", .mode = Mode::extended, .pixel_rate_hz = 2e6}, 87},
      {{.sensor = "ccd181"}, 77.5},
      {{.sensor = "amis-721250"}, 54.8}};
  for (const auto& [request, decibels] : cases) {
    const double noise = temporal_noise(Run(request, scene("dark")).read(8).rows);
    assert_near(20 * std::log10(signal_of(request, scene("white", 3)) / noise), decibels, 0.4);
  }
}
GST_END_TEST

GST_START_TEST(white_is_near_three_quarters_in_every_mode) {
  for (const std::string& name : sensor_names()) {
    for (const Mode mode : find_sensor(name).modes) {
      if (mode == Mode::adaptive)
        continue;
      const Request request{.sensor = name, .mode = mode};
      const Scan scan = Run(request, scene("white")).read(mode == Mode::ramp ? 8 : 1);
      assert_near((mean(scan.rows.back()) - black_counts) / swing_counts, 0.75, 0.02);
      ck_assert_uint_eq(scan.records.back().flags, 0);
      ck_assert_uint_eq(Run(request, scene("white", 20)).read(1).records[0].flags,
                        LineRecord::saturated);
    }
  }
}
GST_END_TEST

// Shot noise is the root of the electrons: 75 % of 800 000, and 8 times as many when binned.
GST_START_TEST(reads_cut_read_noise_but_not_shot_noise) {
  const Request ndro{.mode = Mode::ndro, .reads = 64, .exposure_us = {100}};
  const Rows dark = Run(ndro, scene("dark")).read(size_t{64} * 6).rows;
  assert_near(temporal_noise(dark) / temporal_noise(means_of_groups(dark, 64)), 8, 0.3);

  const Rows bright = Run(ndro, scene("white", 100)).read(size_t{64} * 6).rows;
  const double shot = swing_counts * std::sqrt(600e3) / 800e3;
  assert_near(temporal_noise(means_of_groups(bright, 64)) / shot, 1, 0.04);

  const double read = swing_counts * 0.8e-3 / 2.7;
  assert_near(temporal_noise(Run({.resolution = 128}, scene("white")).read(64).rows) /
                  std::hypot(shot / std::sqrt(8), read),
              1, 0.04);
}
GST_END_TEST

GST_START_TEST(ramp_reads_grow_with_their_times) {
  const Scan scan =
      Run({.mode = Mode::ramp, .reads = 4, .exposure_us = {8000}}, ideal("white")).read(5);
  for (size_t read = 0; read < 5; ++read) {
    const double time_us = 2000.0 * double(read % 4 + 1);
    assert_near(scan.records[read].exposure_us[0], time_us, 1e-9);
    ck_assert_uint_eq(scan.records[read].read_index, read % 4);
    assert_near(scan.rows[read][9], black_counts + swing_counts * 0.75 * time_us / 1e4, 1);
  }
}
GST_END_TEST

// At light 1 a well is 90 % full after 12 ms; the pixels are looked at each 1.024 ms.
GST_START_TEST(adaptive_ends_before_saturation) {
  for (const auto& [light, time_us] :
       {std::pair{1.0, 11 * 1024}, {0.2, 58 * 1024}, {5, 2 * 1024}, {0, 160000}}) {
    const Scan scan = Run({.mode = Mode::adaptive, .reads = 2}, ideal("white", light)).read(3);
    assert_near(scan.records[1].exposure_us[0], time_us, 1e-6);
    assert_near(scan.rows[1][9], black_counts + swing_counts * 0.75 * light * time_us / 1e4, 1);
    assert_near(double(scan.records[2].device_time_ns), 1e3 * (0.2 + time_us + 2048), 1);
  }
}
GST_END_TEST

GST_START_TEST(kli_exposes_each_colour) {
  const Request whole{.sensor = "kli-8023"};
  const Request gated{.sensor = "kli-8023", .exposure_us = {8054, 4027, 805.4}};
  const double shares[] = {1, 0.5, 0.1};
  for (size_t colour = 0; colour < 3; ++colour) {
    assert_near(
        signal_of(gated, ideal("white"), colour, 3) / signal_of(whole, ideal("white"), colour, 3),
        shares[colour], 1e-3);
  }
}
GST_END_TEST

// 0.002 pA for a second is 12 483 electrons.
GST_START_TEST(kli_dark_current_doubles_every_8_degrees) {
  sim::Settings settings = noiseless("dark");
  settings.temperature_drift_c_per_s = 8;
  const Scan scan = Run({.sensor = "kli-8023-mono", .exposure_us = {1e6}}, settings).read(3);
  for (size_t line = 0; line < 3; ++line) {
    const double expected = swing_counts * 12483 / 200e3 * (1 << line);
    assert_near((mean(scan.rows[line]) - black_counts) / expected, 1, 0.01);
    assert_near((scan.records[line].black_level[0] - black_counts) / expected, 1, 0.08);
    assert_near(scan.records[line].temperature_c, 25.0 + 8 * double(line), 1e-4);
  }
}
GST_END_TEST

GST_START_TEST(kli_lags) {
  const Rows rows = Run({.sensor = "kli-8023-mono"}, scene("flashes")).read(8).rows;
  const double dark = mean(rows[7]);
  assert_near(100 * (mean(rows[4]) - dark) / (mean(rows[3]) - dark), 0.025, 0.002);
}
GST_END_TEST

// Two transfers a cell, at 0.999998 each; 20 cells come before the first pixel.
GST_START_TEST(kli_transfer_loss_grows_along_the_line) {
  sim::Settings settings = noiseless("spectrum");
  settings.spectral_lines = "100:1,7900:1";
  settings.spectral_width = 0.1;
  const Row lit = first_row({.sensor = "kli-8023-mono"}, settings);
  const Row dark = first_row({.sensor = "kli-8023-mono"}, noiseless("dark"));
  for (const size_t x : {100, 7900}) {
    const double trail = lit[x + 1] - dark[x + 1];
    assert_near(trail / (trail + lit[x] - dark[x]), 1 - std::pow(0.999998, 2 * (x + 21)), 3e-4);
  }
}
GST_END_TEST

GST_START_TEST(ccd181_outputs_differ) {
  const Request request{.sensor = "ccd181"};
  const double a = signal_of(request, scene("white"), 0, 2);
  const double b = signal_of(request, scene("white"), 1, 2);
  assert_near(2 * (a - b) / (a + b), 50.0 / 800, 0.003);
  const Scan dark = Run(request, noiseless("dark")).read(1);
  fail_unless(mean(dark.rows[0], 0, 2) - mean(dark.rows[0], 1, 2) > 500);
  for (size_t tap = 0; tap < 2; ++tap)
    assert_near(dark.records[0].black_level[tap], mean(dark.rows[0], tap, 2), 8);
}
GST_END_TEST

// 28 times white is 21 wells.
GST_START_TEST(only_the_ccd181_blooms_and_only_when_asked) {
  sim::Settings settings = ideal("spectrum");
  settings.spectral_lines = "500:28";
  settings.spectral_width = 0.1;
  const auto full_pixels = [&](const Request& request) {
    const Row row = first_row(request, settings);
    fail_unless(row[490] == row[510]);
    return std::count_if(row.begin(), row.end(), [](double level) { return level > 60000; });
  };
  ck_assert_int_eq(full_pixels({}), 1);
  ck_assert_int_eq(full_pixels({.sensor = "ccd181"}), 1);
  ck_assert_int_eq(full_pixels({.sensor = "ccd181", .anti_blooming = false}), 21);
}
GST_END_TEST

GST_START_TEST(amis_is_twice_as_sensitive_at_600_dpi) {
  const auto signal_at = [](unsigned dpi) {
    return signal_of(
        {.sensor = "amis-721250", .resolution = dpi, .exposure_us = {4400, 4400, 4400}},
        ideal("white", 0.5));
  };
  assert_near(signal_at(600) / signal_at(1200), 2, 1e-3);
}
GST_END_TEST

// A joint loses one pitch, so bars of one pixel change their phase there.
GST_START_TEST(amis_has_joints_and_inactive_pixels) {
  sim::Settings settings = ideal("line-pairs");
  settings.line_pair_period = 2;
  const Row row = first_row({.sensor = "amis-721250", .dies = 2, .overscan = true}, settings);
  ck_assert_uint_eq(row.size(), 110 + 2 * 688);
  for (size_t x = 0; x < row.size(); ++x)
    ck_assert_int_eq(row[x] > 30000, x >= 110 && x % 2 == (x < 110 + 688 ? 0 : 1));
}
GST_END_TEST

GST_START_TEST(seeds_pick_the_chip_and_the_noise) {
  sim::Settings settings = scene("white");
  fail_unless(first_row({}, settings) == first_row({}, settings));
  settings.noise_seed = 0;
  fail_if(first_row({}, settings) == first_row({}, settings));
  settings.noise = false;
  const Row first_chip = first_row({}, settings);
  fail_unless(first_chip == first_row({}, settings));
  const Row region = first_row({.offset_x = 100, .width = 7}, settings);
  fail_unless(region == Row(first_chip.begin() + 100, first_chip.begin() + 107));
  settings.seed = 2;
  fail_if(first_chip == first_row({}, settings));
}
GST_END_TEST

GST_START_TEST(defects_and_adc_bits) {
  sim::Settings settings = ideal("white", 0.4);
  settings.dead_pixels = "3";
  settings.hot_pixels = "5, 1023";
  settings.adc_bits = 12;
  const Row row = first_row({}, settings);
  for (const auto& [x, wells] :
       {std::pair{3, 0.0}, {4, 0.3}, {1023, 0.3 + 0.25 * std::exp2(1 / 7.0)}})
    assert_near(row[x], 16 * std::round((black_counts + wells * swing_counts) / 16), 0);
  settings.dead_pixels = "1024";
  assert_contains(thrown_by([&] { first_row({}, settings); }), "0 to 1023");
}
GST_END_TEST

LINESCAN_SUITE(sim_chip) {
  tcase_add_test(tests, dynamic_range);
  tcase_add_test(tests, white_is_near_three_quarters_in_every_mode);
  tcase_add_test(tests, reads_cut_read_noise_but_not_shot_noise);
  tcase_add_test(tests, ramp_reads_grow_with_their_times);
  tcase_add_test(tests, adaptive_ends_before_saturation);
  tcase_add_test(tests, kli_exposes_each_colour);
  tcase_add_test(tests, kli_dark_current_doubles_every_8_degrees);
  tcase_add_test(tests, kli_lags);
  tcase_add_test(tests, kli_transfer_loss_grows_along_the_line);
  tcase_add_test(tests, ccd181_outputs_differ);
  tcase_add_test(tests, only_the_ccd181_blooms_and_only_when_asked);
  tcase_add_test(tests, amis_is_twice_as_sensitive_at_600_dpi);
  tcase_add_test(tests, amis_has_joints_and_inactive_pixels);
  tcase_add_test(tests, seeds_pick_the_chip_and_the_noise);
  tcase_add_test(tests, defects_and_adc_bits);
}
