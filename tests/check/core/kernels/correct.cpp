// SPDX-License-Identifier: LGPL-2.1-or-later
// Each path of the correction kernels, against exact arithmetic and against the scalar path.
#include <algorithm>
#include <limits>
#include <vector>

#include "core/kernels/correct_kernels.h"
#include "tests/check/support/suite.h"

using namespace linescan;

namespace {

// Around the vector widths, so that heads and tails run too.
constexpr size_t lengths[] = {1, 7, 31, 64, 129, 4099};

template <typename T>
std::vector<T> random_values(size_t count, double low, double high) {
  std::vector<T> values(count);
  for (T& value : values)
    value = static_cast<T>(g_random_double_range(low, high));
  return values;
}

template <typename Sample>
constexpr double top = sizeof(Sample) == 1 ? 255 : 65535;

template <typename Sample>
std::vector<Sample> corrected_by_all_paths(const std::vector<Sample>& in,
                                           const DarkFlatTerms& terms) {
  std::vector<Sample> scalar(in.size());
  dark_flat_kernel<Sample>()[KernelPath::plain](scalar, in.data(), terms);
  for (const KernelPath path : available_kernel_paths()) {
    std::vector<Sample> out(in.size());
    dark_flat_kernel<Sample>()[path](out, in.data(), terms);
    fail_unless(out == scalar, "%s differs from the scalar path", name_of(path).data());
    out = in;
    dark_flat_kernel<Sample>()[path](out, out.data(), terms);
    fail_unless(out == scalar, "%s differs in place", name_of(path).data());
  }
  return scalar;
}

template <typename Sample>
void check_dark_flat(size_t length, double gain, float pedestal) {
  const auto darks = random_values<float>(length, 0.1 * top<Sample>, 0.5 * top<Sample>);
  const auto gains = random_values<float>(length, gain / 2, gain);
  // Mostly within the output's range, and beyond it at both ends.
  const auto shares = random_values<double>(length, -0.1, 1.1);
  std::vector<Sample> in;
  for (size_t i = 0; i < length; ++i)
    in.push_back(std::clamp(darks[i] + shares[i] * top<Sample> / gains[i], 0.0, top<Sample>));

  const DarkFlatTerms terms{darks.data(), gains.data(), pedestal,
                            static_cast<uint16_t>(0.9 * top<Sample>)};
  const std::vector<Sample> out = corrected_by_all_paths(in, terms);
  double worst = 0;
  for (size_t i = 0; i < length; ++i) {
    double exact = (static_cast<double>(in[i]) - darks[i]) * gains[i] + pedestal;
    if (std::is_integral_v<Sample>)
      exact = in[i] > terms.highest_valid ? top<Sample> : std::clamp(exact, 0.0, top<Sample>);
    worst = std::max(worst, std::abs(out[i] - exact));
  }
  assert_near(worst, 0, std::is_integral_v<Sample> ? 0.52 : 0.02);
}

template <typename Sample>
void check_extremes() {
  constexpr Sample full = std::numeric_limits<Sample>::max();
  std::vector<Sample> in;
  std::vector<float> darks;
  std::vector<Sample> expected;
  // Long enough for the widest vectors, and for a remainder.
  while (in.size() < 68) {
    in.insert(in.end(), {0, full, 0, full});
    darks.insert(darks.end(), {1e6, -1e6, -1e6, 1e6});
    expected.insert(expected.end(), {0, full, full, 0});
  }
  for (const float gain : {1.0F, 20.0F, 1e5F, std::numeric_limits<float>::max()}) {
    const std::vector<float> gains(in.size(), gain);
    fail_unless(corrected_by_all_paths(in, {darks.data(), gains.data(), 0}) == expected);
  }
}

}  // namespace

GST_START_TEST(dark_flat_rounds_the_exact_value) {
  g_random_set_seed(1);
  for (const size_t length : lengths) {
    for (const auto& [gain, pedestal] : {std::pair(1.0, 0.0F), {2.0, 12.25F}, {64.0, 7.0F}}) {
      check_dark_flat<uint8_t>(length, gain, pedestal);
      check_dark_flat<uint16_t>(length, gain, pedestal);
      check_dark_flat<float>(length, gain, pedestal);
    }
  }
}
GST_END_TEST

GST_START_TEST(dark_flat_clips_at_the_greatest_terms) {
  check_extremes<uint8_t>();
  check_extremes<uint16_t>();
}
GST_END_TEST

GST_START_TEST(dark_flat_rounds_halves_to_even) {
  const std::vector<float> darks(4, 0.5);
  const std::vector<float> gains(4, 1);
  fail_unless((corrected_by_all_paths<uint16_t>({1, 2, 3, 4}, {darks.data(), gains.data(), 1}) ==
               std::vector<uint16_t>{2, 2, 4, 4}));

  // Without a pedestal, and long enough for the widest vectors.
  const std::vector<float> long_darks(64, 0.5);
  const std::vector<float> long_gains(64, 1);
  std::vector<uint16_t> in;
  std::vector<uint16_t> expected;
  for (uint16_t level = 0; level < 64; ++level) {
    in.push_back(level);
    expected.push_back(level / 2 * 2);
  }
  fail_unless(corrected_by_all_paths(in, {long_darks.data(), long_gains.data(), 0}) == expected);
}
GST_END_TEST

LINESCAN_SUITE(correct_kernels) {
  tcase_add_test(tests, dark_flat_rounds_the_exact_value);
  tcase_add_test(tests, dark_flat_clips_at_the_greatest_terms);
  tcase_add_test(tests, dark_flat_rounds_halves_to_even);
}
