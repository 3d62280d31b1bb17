// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/content_kernel.h"

#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

// Pixel x has level x in one colour, and 100 in the others. Alpha is at full scale.
LineBlock make_wedge(const LineFormat& format) {
  return to_block(format, make_rows(format, 1, [&](size_t x, size_t, size_t colour) {
                    return colour == x % format.colours() ? x : 100;
                  }));
}

}  // namespace

GST_START_TEST(every_path_counts_the_pixels_beyond_a_level) {
  for (int pixels = 0; pixels < 6; ++pixels) {
    const LineFormat format{static_cast<PixelFormat>(pixels), 251};
    const LineBlock wedge = make_wedge(format);
    for (const KernelPath path : available_kernel_paths()) {
      const auto count = [&](size_t width, float level, bool below) {
        return count_beyond_kernel(format.pixels)[path](wedge.lines().data, width, level, below);
      };
      fail_unless_equals_int(count(251, 200, false), 50);
      fail_unless_equals_int(count(251, 199.5, false), 51);
      fail_unless_equals_int(count(251, 40, true), 40);
      fail_unless_equals_int(count(251, 40.5, true), 41);
      fail_unless_equals_int(count(251, 0, true), 0);
      fail_unless_equals_int(count(251, format.full_scale(), false), 0);
      fail_unless_equals_int(count(251, format.full_scale(), true), 251);
      fail_unless_equals_int(count(1, 40, true), 1);
    }
  }
}
GST_END_TEST

GST_START_TEST(every_path_takes_the_upper_half_as_positive_and_nan_as_nothing) {
  const LineBlock words = to_block({PixelFormat::gray16, 2503}, {Row(2503, 50000)});
  const LineBlock nans = to_block({PixelFormat::gray_float, 2503}, {Row(2503, NAN)});
  for (const KernelPath path : available_kernel_paths()) {
    for (const bool below : {false, true}) {
      fail_unless_equals_int(
          count_beyond_kernel(PixelFormat::gray16)[path](words.lines().data, 2503, 100, below),
          below ? 0 : 2503);
      fail_unless_equals_int(
          count_beyond_kernel(PixelFormat::gray_float)[path](nans.lines().data, 2503, 100, below),
          0);
    }
  }
}
GST_END_TEST

LINESCAN_SUITE(framing) {
  tcase_add_test(tests, every_path_counts_the_pixels_beyond_a_level);
  tcase_add_test(tests, every_path_takes_the_upper_half_as_positive_and_nan_as_nothing);
}
