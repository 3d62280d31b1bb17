// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/import/loss_finder.h"

#include <map>
#include <random>
#include <vector>

#include "tests/check/support/suite.h"

using namespace linescan;

namespace {

// Frames of 10 lines, 100 a second.
constexpr size_t height = 10;
constexpr double period_ns = 1e7;

// The lines lost, by the index of the frame that follows them.
using Found = std::map<size_t, uint64_t>;
using Frames = std::vector<FrameStamps>;

Found losses_in(const Frames& frames, LossSigns signs = LossSigns::automatic) {
  LossFinder finder(signs, height, 1000);
  Found found;
  for (size_t index = 0; index < frames.size(); ++index) {
    const LossFinder::Losses lost = finder.add(frames[index]);
    found[index - 1] += lost.before_last;
    found[index] += lost.before_this.value_or(0);
  }
  found[frames.size() - 1] += finder.finish();
  std::erase_if(found, [](const auto& entry) { return entry.second == 0; });
  return found;
}

Frames at_times(const std::vector<double>& periods) {
  Frames frames;
  for (const double time : periods)
    frames.push_back({.pts_ns = static_cast<uint64_t>((5 + time) * period_ns), .lines = height});
  return frames;
}

// Without an end if `span` is 0.
Frames at_offsets(const std::vector<uint64_t>& offsets, uint64_t span) {
  Frames frames;
  for (const uint64_t offset : offsets)
    frames.push_back({.offset = offset,
                      .offset_end = span > 0 ? offset + span : unknown_offset,
                      .lines = height});
  return frames;
}

// From -1 to 1, the same with every library.
double scatter(std::mt19937& random) {
  return static_cast<double>(random()) / 0x80000000U - 1;
}

}  // namespace

GST_START_TEST(offsets_count_frames_or_lines_but_not_bytes) {
  for (const uint64_t span : {0, 1})
    fail_unless(losses_in(at_offsets({7, 8, 11, 12}, span)) == Found({{2, 20}}));
  for (const uint64_t span : {0, 10})
    fail_unless(losses_in(at_offsets({0, 10, 23, 33}, span)) == Found({{2, 3}}));
  fail_unless(losses_in(at_offsets({0, 80, 240}, 0)).empty());
  fail_unless(losses_in(at_offsets({0, 80, 240}, 0), LossSigns::offsets) == Found({{2, 10}}));
  // GigE Vision's frame IDs skip 0 as they wrap.
  fail_unless(losses_in(at_offsets({65534, 65535, 1, 2, 4}, 1)) == Found({{4, 10}}));
}
GST_END_TEST

GST_START_TEST(timestamps_show_losses_from_the_first_frame_to_the_last) {
  fail_unless(losses_in(at_times({0, 2, 4, 5, 9})) == Found({{1, 10}, {2, 10}, {4, 30}}));
  fail_unless(losses_in(at_times({0, 1, 2, 3, 103.3, 104.3})) == Found({{4, 990}}));
  // As from Aravis's fake camera, whose first frame is out of step.
  Frames frames = at_times({0, 1.37, 2.37, 3.37, 5.37, 7.37, 8.37});
  for (size_t index = 0; index < frames.size(); ++index)
    frames[index].duration_ns = frames[index].pts_ns - frames[index - (index > 0)].pts_ns;
  fail_unless(losses_in(frames) == Found({{4, 10}, {5, 10}}));
  fail_unless(losses_in(at_times({0, 2.37, 3.37, 4.37})) == Found({{1, 10}}));
}
GST_END_TEST

GST_START_TEST(a_flagged_break_is_counted_to_the_line) {
  Frames frames = at_times({0, 1.3, 0, 1});
  frames[1].is_discont = frames[2].is_discont = true;
  fail_unless(losses_in(frames) == Found({{1, 3}}));
}
GST_END_TEST

GST_START_TEST(jitter_and_drift_are_no_loss) {
  std::mt19937 random(1);
  for (const double jitter : {0.05, 0.2, 0.3, 0.4, 2.0}) {
    for (const double pace : {1.0, 0.97, 1.03, 1.2, 2.5}) {
      std::vector<double> times{0};
      for (int frame = 1; frame < 5000; ++frame)
        times.push_back(std::max(times.back(), pace * frame + jitter * scatter(random)));
      fail_unless(losses_in(at_times(times)).empty(), "jitter %g at a pace of %g", jitter, pace);
    }
  }
}
GST_END_TEST

GST_START_TEST(losses_are_counted_amid_jitter) {
  std::mt19937 random(2);
  for (const double jitter : {0.0, 0.1, 0.2}) {
    std::vector<double> times;
    Found wanted;
    for (int frame = 0; frame < 5000; ++frame) {
      if (frame > 20 && frame < 4990 && scatter(random) > 0.6)
        wanted[times.size()] += height;
      else
        times.push_back(frame + jitter * scatter(random));
    }
    fail_unless(losses_in(at_times(times)) == wanted, "jitter %g", jitter);
  }
}
GST_END_TEST

GST_START_TEST(a_stall_loses_only_what_is_not_caught_up) {
  fail_unless(losses_in(at_times({0, 1, 2, 6, 6.1, 6.2, 6.3, 7, 8})).empty());
  fail_unless(losses_in(at_times({0, 1, 2, 5, 5.7, 6.4, 7.1, 7.8, 8.5, 9.2, 10, 11})).empty());
  // The camera had room for two of the four frames.
  fail_unless(losses_in(at_times({0, 1, 2, 6.9, 6.95, 7, 8, 9})) == Found({{5, 20}}));
}
GST_END_TEST

GST_START_TEST(a_stream_without_a_fixed_rate_loses_nothing) {
  std::mt19937 random(3);
  std::vector<double> times{0};
  for (int frame = 1; frame < 5000; ++frame)
    times.push_back(times.back() + 3 + 2 * scatter(random) + (frame % 100 == 0 ? 500 : 0));
  fail_unless(losses_in(at_times(times)).empty());
  Frames stored = at_times({0, 1, 4, 5});
  stored[1].duration_ns = 3 * period_ns;
  fail_unless(losses_in(stored).empty());
}
GST_END_TEST

LINESCAN_SUITE(loss_finder) {
  tcase_add_test(tests, offsets_count_frames_or_lines_but_not_bytes);
  tcase_add_test(tests, timestamps_show_losses_from_the_first_frame_to_the_last);
  tcase_add_test(tests, a_flagged_break_is_counted_to_the_line);
  tcase_add_test(tests, jitter_and_drift_are_no_loss);
  tcase_add_test(tests, losses_are_counted_amid_jitter);
  tcase_add_test(tests, a_stall_loses_only_what_is_not_caught_up);
  tcase_add_test(tests, a_stream_without_a_fixed_rate_loses_nothing);
}
