// SPDX-License-Identifier: LGPL-2.1-or-later
// The mean of reads, against integer arithmetic.
#include "core/kernels/read_sum.h"

#include <algorithm>
#include <limits>

#include "core/kernels/aligned_vector.h"
#include "tests/check/support/suite.h"

using namespace linescan;

namespace {

// Gives the kernel `count` reads that add up to `totals`, in passes of `at_once`.
template <typename Sample>
void check_mean(const std::vector<uint32_t>& totals, uint32_t count, uint32_t at_once) {
  const LineFormat format{sizeof(Sample) == 1 ? PixelFormat::gray8 : PixelFormat::gray16,
                          totals.size()};
  // Read r is one higher wherever r is below the remainder, so there are only a few kinds of read.
  std::vector<uint32_t> turns{0};
  std::vector<Sample> expected;
  for (const uint32_t total : totals) {
    turns.push_back(total % count);
    expected.push_back((2 * uint64_t{total} + count) / (2 * uint64_t{count}));
  }
  std::vector<std::vector<Sample>> kinds;
  std::vector<const std::byte*> reads;
  std::ranges::sort(turns);
  for (uint32_t read = 0; read < count; ++read) {
    if (std::ranges::binary_search(turns, read)) {
      kinds.emplace_back();
      for (const uint32_t total : totals)
        kinds.back().push_back(total / count + (read < total % count ? 1 : 0));
    }
    reads.push_back(reinterpret_cast<const std::byte*>(kinds.back().data()));
  }

  AlignedVector<uint32_t> sums(read_sums_for(format), 12345);
  std::vector<Sample> mean(totals.size());
  for (uint32_t done = 0; done < count; done += at_once) {
    sum_reads(format, std::span(reads).subspan(done, std::min(at_once, count - done)), sums.data(),
              done, done + at_once < count ? nullptr : reinterpret_cast<std::byte*>(mean.data()));
  }
  fail_unless(mean == expected, "wrong for %u reads of %zu samples", count, totals.size());
}

// Sums at and beside points where the rounding turns, from the greatest to the least.
template <typename Sample>
void check_rounding(uint32_t count) {
  constexpr int64_t top = std::numeric_limits<Sample>::max();
  std::vector<uint32_t> totals{0, 1};
  for (int64_t mean = top; mean >= 0; mean -= 1 + (top - mean) / (count > 1000 ? 3 : 200)) {
    for (int64_t step = -1; step <= 1; ++step)
      totals.push_back(std::clamp<int64_t>(mean * count + count / 2 + step, 0, top * count));
  }
  check_mean<Sample>(totals, count, reads_a_pass);
}

template <typename Sample>
void check_length(size_t length) {
  constexpr uint32_t count = 7;
  std::vector<uint32_t> totals(length);
  for (uint32_t& total : totals)
    total = g_random_int_range(0, count * std::numeric_limits<Sample>::max() + 1);
  for (const uint32_t at_once : {1, 3, 7})
    check_mean<Sample>(totals, count, at_once);
}

}  // namespace

GST_START_TEST(every_length_is_exact) {
  g_random_set_seed(2);
  for (const size_t length : {1, 7, 8, 15, 31, 32, 33, 64, 129, 4099}) {
    check_length<uint8_t>(length);
    check_length<uint16_t>(length);
  }
}
GST_END_TEST

GST_START_TEST(means_round_halves_up) {
  std::vector<uint32_t> counts{100, 255, 256, 1000, 4097, 65535, max_reads};
  for (uint32_t count = 1; count <= 34; ++count)
    counts.push_back(count);
  for (const uint32_t count : counts) {
    check_rounding<uint8_t>(count);
    check_rounding<uint16_t>(count);
  }
}
GST_END_TEST

LINESCAN_SUITE(read_sum) {
  tcase_add_test(tests, every_length_is_exact);
  tcase_add_test(tests, means_round_halves_up);
}
