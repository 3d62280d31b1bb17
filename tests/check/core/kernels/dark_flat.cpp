// SPDX-License-Identifier: LGPL-2.1-or-later
// Dark and flat correction, against arithmetic in double precision.
#include <algorithm>
#include <limits>

#include "core/kernels/dark_flat_kernel.h"
#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

// Into other memory and in place, which must agree.
Rows corrected(PixelFormat pixels, const Rows& in, const DarkFlatTerms& terms) {
  const LineFormat format{pixels, terms.dark.size()};
  DarkFlatPlan plan;
  plan_dark_flat(terms, format, plan);
  LineBlock block = to_block(format, in);
  LineBlock out(format, in.size());
  correct_dark_flat(terms, plan, block.lines(), out.lines());
  correct_dark_flat(terms, plan, block.lines(), block.lines());
  fail_unless(to_rows(block.lines()) == to_rows(out.lines()), "it differs in place");
  return to_rows(out.lines());
}

double worst_error(const LineFormat& format, const Rows& levels, const DarkFlatTerms& terms) {
  const double top = format.full_scale();
  const Rows out = corrected(format.pixels, levels, terms);
  double worst = 0;
  for (size_t y = 0; y < levels.size(); ++y) {
    for (size_t x = 0; x < format.width; ++x) {
      double exact = (levels[y][x] - terms.dark[x]) * terms.gain[x] + terms.pedestal;
      if (!format.is_float())
        exact = levels[y][x] > terms.highest_valid ? top : std::clamp(exact, 0.0, top);
      worst = std::max(worst, std::abs(out[y][x] - exact));
    }
  }
  return worst;
}

void check_random(const LineFormat& format, double gain, float pedestal, double valid_share) {
  const double top = format.full_scale();
  DarkFlatTerms terms{.pedestal = pedestal,
                      .highest_valid = static_cast<uint16_t>(valid_share * top)};
  for (size_t x = 0; x < format.width; ++x) {
    terms.dark.push_back(g_random_double_range(0.1 * top, 0.5 * top));
    terms.gain.push_back(g_random_double_range(gain / 2, gain));
  }
  // Mostly within the output's range, and beyond it at both ends. Six rows are a pass and two more.
  Rows levels(6, Row(format.width));
  for (Row& row : levels) {
    for (size_t x = 0; x < format.width; ++x) {
      const double signal = g_random_double_range(-0.1, 1.1) * top / terms.gain[x];
      row[x] = std::round(std::clamp(terms.dark[x] + signal, 0.0, top));
    }
  }
  assert_near(worst_error(format, levels, terms), 0, format.is_float() ? 0.02 : 0.52);
}

}  // namespace

GST_START_TEST(rounds_the_exact_value) {
  g_random_set_seed(1);
  for (const PixelFormat pixels :
       {PixelFormat::gray8, PixelFormat::gray16, PixelFormat::gray_float}) {
    // Around the vector widths, so that samples are left over too.
    for (const size_t width : {1, 7, 31, 64, 129, 4099}) {
      for (const auto& [gain, pedestal] :
           {std::pair(1.0, 0.0F), {2.0, 12.25F}, {4.0, 0.0F}, {64.0, 7.0F}}) {
        check_random({pixels, width}, gain, pedestal, 0.9);
        check_random({pixels, width}, gain, pedestal, 1);
      }
    }
  }
}
GST_END_TEST

// Such terms take the short steps, wherever the processor has a fused multiply-add.
GST_START_TEST(usual_terms_are_as_exact) {
  g_random_set_seed(2);
  for (const LineFormat format :
       {LineFormat{PixelFormat::gray8, 4096}, {PixelFormat::gray16, 4096}}) {
    const double top = format.full_scale();
    for (const float pedestal : {0.0F, 9.3F}) {
      DarkFlatTerms terms{.pedestal = pedestal, .highest_valid = static_cast<uint16_t>(0.99 * top)};
      for (size_t x = 0; x < format.width; ++x) {
        terms.dark.push_back(g_random_double_range(-0.01 * top, 0.05 * top));
        terms.gain.push_back(g_random_double_range(1.1, 1.98));
      }
      DarkFlatPlan plan;
      plan_dark_flat(terms, format, plan);
      const bool has_fma =
          kernel_target_name().starts_with("avx") || kernel_target_name() == "neon";
      fail_unless(plan.is_short == std::vector<uint8_t>(plan.is_short.size(), has_fma));
      const Rows levels = make_rows(format, 21, [&](size_t, size_t y, size_t) {
        return y < 2 ? y * top : g_random_int_range(0, static_cast<int>(top) + 1);
      });
      assert_near(worst_error(format, levels, terms), 0, has_fma ? 0.503 : 0.52);
    }
  }
}
GST_END_TEST

GST_START_TEST(clips_at_the_greatest_terms) {
  for (const PixelFormat pixels : {PixelFormat::gray8, PixelFormat::gray16}) {
    const double full = LineFormat{pixels}.full_scale();
    for (const float gain : {1.0F, 20.0F, 1e5F, std::numeric_limits<float>::max()}) {
      for (const float dark : {1e6F, -1e6F}) {
        const DarkFlatTerms terms{AlignedVector<float>(68, dark), AlignedVector<float>(68, gain)};
        fail_unless(corrected(pixels, {Row(68, 0), Row(68, full)}, terms) ==
                    Rows(2, Row(68, dark > 0 ? 0 : full)));
      }
    }
  }
}
GST_END_TEST

// At a gain of 2 the formula alone clips a saturated pixel, but not the one whose gain is low.
GST_START_TEST(one_low_gain_still_keeps_saturation) {
  for (size_t low = 0; low < 70; ++low) {
    DarkFlatTerms terms{AlignedVector<float>(70, 100), AlignedVector<float>(70, 2), 0, 59999};
    terms.gain[low] = 0.5;
    Rows expected(2, Row(70, 65535));
    expected[0][low] = 29950;
    fail_unless(corrected(PixelFormat::gray16, {Row(70, 59999), Row(70, 60000)}, terms) ==
                expected);
  }
}
GST_END_TEST

GST_START_TEST(rounds_halves_to_even) {
  for (const int pedestal : {0, 1}) {
    const DarkFlatTerms terms{AlignedVector<float>(68, 0.5), AlignedVector<float>(68, 1),
                              static_cast<float>(pedestal)};
    Row in;
    Row expected;
    for (int level = 0; level < 68; ++level) {
      in.push_back(level);
      expected.push_back((level + pedestal) & ~1);
    }
    fail_unless(corrected(PixelFormat::gray16, {in}, terms) == Rows{expected});
  }
}
GST_END_TEST

LINESCAN_SUITE(dark_flat) {
  tcase_add_test(tests, rounds_the_exact_value);
  tcase_add_test(tests, usual_terms_are_as_exact);
  tcase_add_test(tests, clips_at_the_greatest_terms);
  tcase_add_test(tests, one_low_gain_still_keeps_saturation);
  tcase_add_test(tests, rounds_halves_to_even);
}
