// SPDX-License-Identifier: LGPL-2.1-or-later
// Mixing and the exchange of colors, against plain arithmetic.
#include "core/kernels/fir.h"

#include <algorithm>

#include "core/kernels/color_exchange.h"
#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

// Gives random rows, a third of whose samples are black or white.
void for_each_format(const std::function<void(const LineFormat&, const Rows&)>& check) {
  g_random_set_seed(1);
  for (int pixels = 0; pixels <= static_cast<int>(PixelFormat::rgba_float); ++pixels) {
    for (const size_t width : {1, 5, 16, 31, 33, 64, 203}) {
      const LineFormat format{static_cast<PixelFormat>(pixels), width};
      const double full = format.full_scale();
      check(
          format, make_rows(format, max_taps, [&](size_t, size_t, size_t) {
            return std::round(std::clamp(g_random_double_range(-full / 4, full * 1.25), 0.0, full));
          }));
    }
  }
}

void check_mix(const LineFormat& format, const Rows& rows, const Row& weights) {
  const LineBlock in = to_block(format, rows);
  FirTaps taps;
  for (const double weight : weights)
    taps.add(in.lines().row(taps.count).data(), weight);
  // The rows start at different distances from a vector's boundary. The last must stay black.
  LineBlock out = to_block(format, Rows(4, Row(rows[0].size())));
  for (const size_t y : {2, 1, 0}) {
    mix(format, out.lines().row(y).data(), taps);
    restore_alpha(format, out.lines().row(y));
  }
  const Rows result = to_rows(out.lines());
  fail_unless(result[1] == result[0] && result[2] == result[0] && result[3] == Row(rows[0].size()));
  // In 16 bits, each running sum of the weights may be off by 1/32768 of a full-scale step.
  const double tolerance = 0.51 + (format.sample_bytes() == 2 ? 2.0 * (weights.size() - 1) : 0);
  for (size_t i = 0; i < result[0].size(); ++i) {
    double sum = 0;
    for (size_t tap = 0; tap < weights.size(); ++tap)
      sum += weights[tap] * rows[tap][i];
    assert_near(result[0][i], format.is_float() ? sum : std::clamp(sum, 0.0, format.full_scale()),
                tolerance);
  }
}

}  // namespace

GST_START_TEST(mixes) {
  const Rows all_weights{{1},
                         {1.4, -0.4},
                         {1. / 3, 1. / 3, 1. / 3},
                         {-0.0625, 0.5625, 0.5625, -0.0625},
                         {0.2, 0.2, 0.2, 0.2, 0.2},
                         {0.01, -0.08, 0.85, 0.27, -0.06, 0.01}};
  for_each_format([&](const LineFormat& format, const Rows& rows) {
    for (const Row& weights : all_weights)
      check_mix(format, rows, weights);
  });
}
GST_END_TEST

// Red comes from the earlier row's blue, and the others from the row of the same pass.
GST_START_TEST(exchanges_colors) {
  for_each_format([](const LineFormat& format, const Rows& rows) {
    if (!format.is_colour())
      return;
    const LineBlock in = to_block(format, rows);
    LineBlock planes(format, 6);
    LineBlock out(format, 2);
    const auto plane = [&](size_t index) { return planes.lines().row(index).data(); };
    exchange_colors(format, {in.lines().row(0).data(), {plane(0), plane(1), plane(2)}});
    exchange_colors(format, {in.lines().row(1).data(),
                             {plane(3), plane(4), plane(5)},
                             {plane(2), plane(4), plane(5)},
                             out.lines().row(0).data()});
    exchange_colors(format,
                    {.due = {plane(3), plane(1), plane(5)}, .out = out.lines().row(1).data()});
    Rows expected(2);
    for (size_t i = 0; i < rows[0].size(); i += 3) {
      expected[0].insert(expected[0].end(), {rows[0][i + 2], rows[1][i + 1], rows[1][i + 2]});
      expected[1].insert(expected[1].end(), {rows[1][i], rows[0][i + 1], rows[1][i + 2]});
    }
    fail_unless(to_rows(out.lines()) == expected);
  });
}
GST_END_TEST

LINESCAN_SUITE(fir) {
  tcase_add_test(tests, mixes);
  tcase_add_test(tests, exchanges_colors);
}
