// SPDX-License-Identifier: LGPL-2.1-or-later
// A short run of what scripts/soak does at length.
#include "tests/check/gst/robustness/churn.h"
#include "tests/check/gst/robustness/long_run.h"
#include "tests/check/support/suite.h"
#include "tests/check/support/temp_dir.h"

using namespace linescan::test;

namespace {

void expect_survival(uint64_t (*churn)(const Churn&), bool is_colour, unsigned changes) {
  const TempDir folder;
  const std::string complaint = thrown_by([&] {
    churn({is_colour ? colour_source : live_grey_source, folder / "", changes});
  });
  fail_unless_equals_string(complaint.c_str(), "");
}

}  // namespace

GST_START_TEST(every_line_is_delivered_or_counted) {
  // 50 and 10 losses of 7 lines.
  const std::string complaint = thrown_by([] {
    fail_unless_equals_uint64(run_long(LongRunSensor::elis, 50'000, 997).lost, 350);
    fail_unless_equals_uint64(run_long(LongRunSensor::kli, 1000, 97).lost, 70);
  });
  fail_unless_equals_string(complaint.c_str(), "");
}
GST_END_TEST

GST_START_TEST(survives_random_state_changes) {
  expect_survival(churn_states, __i__ == 1, 50);
}
GST_END_TEST

GST_START_TEST(survives_properties_from_other_threads) {
  expect_survival(churn_properties, __i__ == 1, 300);
}
GST_END_TEST

LINESCAN_SUITE(endurance) {
  tcase_add_test(tests, every_line_is_delivered_or_counted);
  tcase_add_loop_test(tests, survives_random_state_changes, 0, 2);
  tcase_add_loop_test(tests, survives_properties_from_other_threads, 0, 2);
}
