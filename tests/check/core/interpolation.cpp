// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/rows/interpolation.h"

#include "core/resample/encoder_step.h"
#include "tests/check/support/suite.h"

using namespace linescan;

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

LINESCAN_SUITE(interpolation) {
  tcase_add_test(tests, stencils);
  tcase_add_test(tests, counters_wrap);
}
