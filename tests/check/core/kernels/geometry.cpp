// SPDX-License-Identifier: LGPL-2.1-or-later
// Every path of the geometry kernels, against the plain one and against exact arithmetic.
#include <algorithm>
#include <cstring>

#include "core/resample/encoder_step.h"
#include "core/rows/interpolation.h"
#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

using Run = std::function<void(const GeometryKernels&, const ConstLines& in, std::byte* out)>;
using Expected = std::function<double(const Rows& in, size_t x, size_t colour)>;

// Random rows, a third of whose samples are black or white.
Rows harsh_rows(const LineFormat& format) {
  return make_rows(format, max_taps, [&](size_t, size_t, size_t) {
    const double full = format.full_scale();
    return std::round(std::clamp(g_random_double_range(-full / 4, full * 1.25), 0.0, full));
  });
}

void check_paths(const LineFormat& format, const Run& run, const Expected& expected,
                 double tolerance) {
  const Rows rows = harsh_rows(format);
  const LineBlock in = to_block(format, rows);
  Rows plain;
  for (const KernelPath path : available_kernel_paths()) {
    LineBlock out(format, 1);
    run(GeometryKernels(format, path), in.lines(), out.lines().data);
    restore_alpha(format, out.lines().row(0));
    const Rows result = to_rows(out.lines());
    if (path == KernelPath::plain)
      plain = result;
    fail_unless(result == plain, "%s differs", name_of(path).data());
  }
  for (size_t i = 0; i < plain[0].size(); ++i) {
    const double exact = expected(rows, i / format.colours(), i % format.colours());
    assert_near(plain[0][i],
                format.is_float() ? exact : std::clamp(exact, 0.0, format.full_scale()), tolerance);
  }
}

void for_each_format(const std::function<void(const LineFormat&)>& check) {
  g_random_set_seed(1);
  for (int pixels = 0; pixels <= static_cast<int>(PixelFormat::rgba_float); ++pixels) {
    for (const size_t width : {1, 5, 16, 31, 33, 203})
      check({static_cast<PixelFormat>(pixels), width});
  }
}

}  // namespace

GST_START_TEST(mix) {
  const Rows all_weights{{1},
                         {1.4, -0.4},
                         {1. / 3, 1. / 3, 1. / 3},
                         {-0.0625, 0.5625, 0.5625, -0.0625},
                         {0.2, 0.2, 0.2, 0.2, 0.2},
                         {0.01, -0.08, 0.85, 0.27, -0.06, 0.01}};
  for_each_format([&](const LineFormat& format) {
    for (const Row& weights : all_weights) {
      // In 16 bits, each running sum of the weights may be off by 1/32768 of a full-scale step.
      const double tolerance = 0.51 + (format.sample_bytes() == 2 ? 2.0 * (weights.size() - 1) : 0);
      check_paths(
          format,
          [&](const GeometryKernels& kernels, const ConstLines& in, std::byte* out) {
            FirTaps taps;
            for (const double weight : weights)
              taps.add(in.row(taps.count).data(), weight);
            kernels.mix(out, taps, format.samples());
          },
          [&](const Rows& in, size_t x, size_t colour) {
            double sum = 0;
            for (size_t tap = 0; tap < weights.size(); ++tap)
              sum += weights[tap] * in[tap][x * format.colours() + colour];
            return sum;
          },
          tolerance);
    }
  });
}
GST_END_TEST

GST_START_TEST(split_and_merge) {
  for_each_format([](const LineFormat& format) {
    if (!format.is_colour())
      return;
    check_paths(
        format,
        [&](const GeometryKernels& kernels, const ConstLines& in, std::byte* out) {
          LineBlock block(format, 3);
          const auto plane = [&](size_t index) { return block.lines().row(index).data(); };
          kernels.split({plane(0), plane(1), plane(2)}, in.data, format.width);
          kernels.merge(out, {plane(1), plane(2), plane(0)}, format.width);
        },
        [](const Rows& in, size_t x, size_t c) { return in[0][3 * x + (c + 1) % 3]; }, 0);
  });
}
GST_END_TEST

GST_START_TEST(stencils) {
  const Stencil half = stencil_at(7.5, 0, 20);
  fail_unless_equals_int(half.first, 5);
  const Weights textbook{3, -25, 150, 150, -25, 3};
  for (size_t tap = 0; tap < max_taps; ++tap)
    assert_near(half.weights[tap], textbook[tap] / 256, 1e-12);

  const Stencil one_missing = stencil_among(std::array{-3., -2., -1., 1., 2., 3.}, 0);
  fail_unless_equals_int(one_missing.count, 4);
  assert_near(one_missing.weights[0], -1. / 6, 1e-12);
  fail_unless_equals_int(stencil_among(std::array{-12., -11., -10., 10., 11., 12.}, 0).count, 2);
  fail_unless_equals_int(stencil_among(std::array{0.49, 0.5}, 0).count, 1);
}
GST_END_TEST

GST_START_TEST(counters_wrap) {
  fail_unless_equals_int64(encoder_step(65530, 4, 0), 10);
  fail_unless_equals_int64(encoder_step(-32760, 32766, 0), -10);
  fail_unless_equals_int64(encoder_step(16777215, 0, 0), 1);
  fail_unless_equals_int64(encoder_step(UINT32_MAX, 6, 0), 7);
  fail_unless_equals_int64(encoder_step(INT32_MAX, INT32_MIN, 0), 1);
  fail_unless_equals_int64(encoder_step(INT64_MAX, INT64_MIN + 2, 0), 3);
  fail_unless_equals_int64(encoder_step(100, 40100, 0), 40000);
  fail_unless_equals_int64(encoder_step(100000, 165540, 0), 65540);
  fail_unless_equals_int64(encoder_step(4090, 4, 12), 10);
}
GST_END_TEST

LINESCAN_SUITE(geometry) {
  tcase_add_test(tests, mix);
  tcase_add_test(tests, split_and_merge);
  tcase_add_test(tests, stencils);
  tcase_add_test(tests, counters_wrap);
}
