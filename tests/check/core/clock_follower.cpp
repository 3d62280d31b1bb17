// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/clock_follower.h"

#include <algorithm>

#include "tests/check/support/suite.h"

using namespace linescan;

namespace {

constexpr int64_t ms = 1'000'000;
constexpr int64_t day_ns = 86'400'000 * ms;

// A device that exposes for half of each line time, and whose lines take 1 ms more to arrive.
struct Rig {
  int64_t line_ns;
  double clock_error = 0;
  // The clock's reading when the device started, and at running time 0.
  int64_t zero_ns = 7000 * ms;
  int64_t origin_ns = zero_ns;
  ClockFollower follower;
  int64_t last_end_ns = 0;
  bool always_rose = true;

  explicit Rig(int64_t line, double error = 0) : line_ns(line), clock_error(error) {
    follower.restart(zero_ns);
  }

  int64_t on_clock(int64_t device_ns) const {
    return zero_ns + std::llround(static_cast<double>(device_ns) / (1 + clock_error));
  }

  // How far the line's timestamp lies after the true start of its exposure.
  int64_t error_at(int64_t device_ns, int64_t delay_ns = 0) {
    LineRecord record{.device_time_ns = static_cast<uint64_t>(device_ns),
                      .exposure_us = {static_cast<double>(line_ns) / 2e3},
                      .pts_ns = static_cast<uint64_t>(device_ns),
                      .duration_ns = static_cast<uint64_t>(line_ns)};
    follower.stamp(record, on_clock(device_ns + line_ns / 2) + ms + delay_ns, origin_ns);
    const auto pts_ns = static_cast<int64_t>(record.pts_ns);
    always_rose = always_rose && pts_ns >= last_end_ns && record.duration_ns > 0;
    last_end_ns = pts_ns + static_cast<int64_t>(record.duration_ns);
    return pts_ns + origin_ns - on_clock(device_ns);
  }

  int64_t worst_error(int64_t from_ns, int64_t to_ns) {
    int64_t worst = 0;
    for (int64_t device_ns = from_ns; device_ns < to_ns; device_ns += line_ns)
      worst = std::max(worst, std::abs(error_at(device_ns)));
    return worst;
  }
};

}  // namespace

GST_START_TEST(a_true_clock_keeps_its_times_exactly) {
  ck_assert_int_eq(Rig(ms).worst_error(0, 10'000 * ms), 0);
}
GST_END_TEST

// The bound is a line time and the 5 ms for the link. Unsteered, 1 % is 43 minutes in three days.
GST_START_TEST(a_drifting_clock_is_followed_for_days) {
  for (const double error : {0.01, -0.01, 50e-6, -50e-6}) {
    Rig slow_lines(500 * ms, error);
    ck_assert_int_le(slow_lines.worst_error(0, 3 * day_ns), 505 * ms);
    Rig fast_lines(ms / 10, error);
    ck_assert_int_le(fast_lines.worst_error(0, 5000 * ms), 5 * ms + ms / 10);
    ck_assert_int_le(fast_lines.worst_error(30 * day_ns, 30 * day_ns + 100 * ms), 5 * ms + ms / 10);
    fail_unless(slow_lines.always_rose && fast_lines.always_rose);
  }
}
GST_END_TEST

GST_START_TEST(clocks_50_ms_apart_meet_within_a_second) {
  for (const int64_t step_ns : {50 * ms, -50 * ms}) {
    Rig rig(ms);
    rig.worst_error(0, 1000 * ms);
    rig.zero_ns += step_ns;
    ck_assert_int_le(rig.worst_error(1000 * ms, 2000 * ms), 50 * ms);
    ck_assert_int_le(rig.worst_error(2000 * ms, 3000 * ms), 6 * ms);
    fail_unless(rig.always_rose);
  }
}
GST_END_TEST

GST_START_TEST(a_slow_start_and_another_clock_are_taken_up_at_once) {
  Rig rig(ms);
  rig.zero_ns += 50 * ms;
  ck_assert_int_le(rig.worst_error(0, 1000 * ms), 6 * ms);
  rig.zero_ns += 20'000 * day_ns;
  rig.origin_ns += 20'000 * day_ns;
  rig.follower.restart(rig.on_clock(1000 * ms));
  ck_assert_int_le(rig.worst_error(1000 * ms, 2000 * ms), 6 * ms);
  fail_unless(rig.always_rose);
}
GST_END_TEST

// A link that stalls for 300 ms delivers 300 lines at once. They move the offset by 15 ms at most,
// and the first punctual line takes that back, but for the 1 ms of its way.
GST_START_TEST(a_stalled_link_is_no_drift) {
  Rig rig(ms);
  rig.worst_error(0, 100 * ms);
  for (int64_t line = 100; line < 400; ++line)
    ck_assert_int_le(rig.error_at(line * ms, (400 - line) * ms), 15 * ms);
  rig.worst_error(400 * ms, 420 * ms);
  ck_assert_int_le(rig.worst_error(420 * ms, 1000 * ms), ms);
  fail_unless(rig.always_rose);
}
GST_END_TEST

GST_START_TEST(the_lines_of_a_pause_crowd_together_at_its_end) {
  Rig rig(ms);
  rig.worst_error(0, 100 * ms);
  rig.origin_ns += 500 * ms;
  rig.worst_error(100 * ms, 600 * ms);
  ck_assert_int_eq(rig.last_end_ns, 100 * ms + 500'000);
  ck_assert_int_eq(rig.worst_error(601 * ms, 700 * ms), 0);
  fail_unless(rig.always_rose);
}
GST_END_TEST

LINESCAN_SUITE(clock_follower) {
  tcase_add_test(tests, a_true_clock_keeps_its_times_exactly);
  tcase_add_test(tests, a_drifting_clock_is_followed_for_days);
  tcase_add_test(tests, clocks_50_ms_apart_meet_within_a_second);
  tcase_add_test(tests, a_slow_start_and_another_clock_are_taken_up_at_once);
  tcase_add_test(tests, a_stalled_link_is_no_drift);
  tcase_add_test(tests, the_lines_of_a_pause_crowd_together_at_its_end);
}
