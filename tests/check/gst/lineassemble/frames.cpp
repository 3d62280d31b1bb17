// SPDX-License-Identifier: LGPL-2.1-or-later
// lineassemble without a trigger: heights, losses, timeouts and the waterfall.
#include <set>

#include "tests/check/gst/lineassemble/belt.h"

using namespace linescan;
using namespace linescan::test;

GST_START_TEST(a_short_last_frame_follows_partial) {
  assert_text(frames_of("height=3", "......."), "[0 1 2][3 4 5][6 _ _]");
  assert_text(frames_of("height=3 partial=emit", ".......", 2), "[0 1 2][3 4 5][6]");
  assert_text(frames_of("height=3", "......", 4), "[0 1 2][3 4 5]");
  assert_text(frames_of("height=3", ""), "");

  Belt belt("height=3 partial=drop");
  belt.run("..");
  belt.send_eos();
  assert_text(belt.frames(), "");
  fail_unless_equals_uint64(belt.stat("lines-dropped"), 2);
  assert_contains(belt.pop_warning(), "partial=pad");
}
GST_END_TEST

GST_START_TEST(height_zero_is_one_frame_up_to_the_maximum) {
  assert_text(frames_of("height=0", ".....", 2), "[0 1 2 3 4]");
  assert_text(frames_of("height=0 max-height=2 partial=drop", "....."), "[0 1][2 3][4]");
  assert_text(frames_of("height=0 max-height=16777216", ".."), "[0 1]");
}
GST_END_TEST

GST_START_TEST(every_format_is_copied_exactly_without_a_meta) {
  for (int pixels = 0; pixels < 6; ++pixels) {
    for (const char* const height : {"0", "1", "7"}) {
      const LineFormat format{static_cast<PixelFormat>(pixels), pixels % 2 ? 1U : 7U};
      const Rows rows = make_rows(format, 23, [&](size_t x, size_t y, size_t colour) {
        return y * 10 + x * 3 + colour - (format.is_float() ? 70000.25 : 0);
      });
      Harness harness(text("lineassemble height=", height));
      harness.set_stream({format});
      harness.push(rows, 5);
      harness.send_eos();
      fail_unless(harness.pull_rows() == rows);
    }
  }
}
GST_END_TEST

GST_START_TEST(overlap_repeats_lines_but_never_alone) {
  assert_text(frames_of("height=4 overlap=1", "......."), "[0 1 2 3][3 4 5 6]");
  assert_text(frames_of("height=4 overlap=3", "......"), "[0 1 2 3][1 2 3 4][2 3 4 5]");
  assert_text(frames_of("height=4 overlap=2", "....."), "[0 1 2 3][2 3 4 _]");
  assert_text(frames_of("height=0 max-height=3 overlap=1", "......"), "[0 1 2][2 3 4][4 5]");

  Belt belt("height=5 overlap=1");
  belt.run(".........");
  const std::vector<Output> frames = belt.pull();
  GstBuffer* const second = frames.at(1).buffer.get();
  fail_unless_equals_uint64(GST_BUFFER_PTS(second), 4 * GST_MSECOND);
  fail_unless_equals_uint64(GST_BUFFER_DURATION(second), 5 * GST_MSECOND);
  fail_unless_equals_uint64(GST_BUFFER_OFFSET(second), 4);
  // 250 frames a second.
  assert_near(frames[1].format.stream.line_rate_hz / 5, 250, 1e-9);
}
GST_END_TEST

GST_START_TEST(a_loss_follows_lost) {
  assert_text(frames_of("height=4", "...xx..."), "[0 1 2 x][x 5 6 7]");
  assert_text(frames_of("height=4 lost=skip", "...xx..."), "[0 1 2 5][6 7 _ _]");
  assert_text(frames_of("height=4 lost=split overlap=1", "...xx..."), "[0 1 2 _][5 6 7 _]");
  assert_text(frames_of("height=0 max-fill=2", ".xx.xxx."), "[0 x x 3][7]");
}
GST_END_TEST

GST_START_TEST(a_loss_is_flagged_counted_and_placed) {
  Belt belt("height=4");
  belt.run(".....xx.....");
  const std::vector<Output> frames = belt.pull();
  fail_unless(GST_BUFFER_IS_DISCONT(frames.at(1).buffer.get()));
  fail_if(GST_BUFFER_IS_DISCONT(frames.at(2).buffer.get()));
  const LineRecord& filled = frames[1].records[2];
  fail_unless_equals_uint64(filled.line_number, 6);
  fail_unless_equals_uint64(filled.device_time_ns, 6 * GST_MSECOND);
  fail_unless_equals_int64(filled.encoder_position, 60);
  fail_unless_equals_uint64(belt.stat("lines-lost"), 2);
  assert_contains(belt.pop_warning(), "2 lines were lost");
  assert_text(belt.messages({"index", "first-line", "lines", "filled-lines", "after-loss"}),
              "0 0 4 0 false;1 4 4 2 true;2 8 4 0 false;");
}
GST_END_TEST

GST_START_TEST(a_wrapping_counter_is_no_loss_and_a_wild_one_is_not_filled) {
  Belt belt("height=0");
  belt.skip_to(UINT64_MAX);
  belt.run("..x.");
  belt.skip_to(uint64_t{1} << 60);
  belt.run(".");
  belt.send_eos();
  assert_text(belt.frames(), "[18446744073709551615 0 x 2][1152921504606846976]");
}
GST_END_TEST

GST_START_TEST(a_stopped_belt_hands_over_what_has_arrived) {
  Belt belt("height=5 overlap=1 partial=drop timeout=20000", 3);
  belt.run("...");
  belt.wait_for_frames(1);
  belt.run("..");
  belt.wait_for_frames(2);
  belt.send_eos();
  assert_text(belt.frames(), "[0 1 2 _ _][2 3 4 _ _]");
  assert_text(belt.messages({"reason", "repeated-lines"}), "timeout 0;timeout 1;");
  assert_text(belt.pop_warning() + belt.pop_error(), "");
}
GST_END_TEST

GST_START_TEST(a_pause_in_the_timestamps_is_a_timeout_too) {
  assert_text(frames_of("height=0 timeout=600000000", "..|...", 4), "[0 1][2 3 4]");
  assert_text(frames_of("height=0", "..|...", 4), "[0 1 2 3 4]");
}
GST_END_TEST

GST_START_TEST(a_paused_pipeline_is_not_a_stopped_belt) {
  Belt belt("height=2 timeout=1000");
  belt.run(".");
  belt.wait_for_frames(1);
  gst_element_set_state(belt.element(), GST_STATE_PAUSED);
  belt.run(".");
  // Time for a wrong timeout to show; a slow machine can only hide it.
  g_usleep(30000);
  assert_text(belt.frames(), "[0 _]");
  gst_element_set_state(belt.element(), GST_STATE_PLAYING);
  belt.wait_for_frames(1);
  assert_text(belt.frames(), "[1 _]");
}
GST_END_TEST

GST_START_TEST(the_height_can_change_while_playing) {
  Belt belt("height=3");
  belt.run("....");
  g_object_set(belt.element(), "height", 2, nullptr);
  belt.run("...");
  g_object_set(belt.element(), "height", 0, nullptr);
  belt.run("...");
  belt.send_eos();
  assert_text(belt.frames(), "[0 1 2][3 _ _][4 5][6 _][7 8 9]");
}
GST_END_TEST

GST_START_TEST(a_waterfall_fills_and_then_scrolls) {
  Belt belt("height=4 waterfall-rate=500", 3);
  belt.run("........");
  belt.send_eos();
  assert_text(belt.frames(), "[0 _ _ _][0 1 2 _][1 2 3 4][3 4 5 6][4 5 6 7]");
  assert_text(frames_of("height=3 waterfall-rate=250", "...xx."), "[0 _ _][x x 5]");
}
GST_END_TEST

GST_START_TEST(a_waterfall_keeps_its_rate_and_the_newest_line_s_time) {
  Belt belt("height=8 waterfall-rate=25", 64);
  belt.run(std::string(2000, '.'));
  const std::vector<Output> frames = belt.pull();
  fail_unless_equals_int(frames.size(), 50);
  for (size_t index = 0; index < frames.size(); ++index)
    fail_unless_equals_uint64(GST_BUFFER_PTS(frames[index].buffer.get()), index * 40 * GST_MSECOND);
  assert_near(frames[0].format.stream.line_rate_hz / 8, 25, 1e-9);
}
GST_END_TEST

GST_START_TEST(frames_reuse_their_memory) {
  for (const char* const properties :
       {"height=4", "height=4 waterfall-rate=250", "height=0 trigger=gate"}) {
    Belt belt(properties);
    std::set<const void*> memories;
    for (int round = 0; round < 20; ++round) {
      belt.run(round % 2 ? "#..." : "###.");
      const std::vector<Output> frames = belt.pull();
      GstMapInfo map;
      fail_unless(gst_buffer_map(frames.at(0).buffer.get(), &map, GST_MAP_READ));
      memories.insert(map.data);
      gst_buffer_unmap(frames[0].buffer.get(), &map);
    }
    fail_unless_equals_int(memories.size(), 1);
  }
}
GST_END_TEST

GST_START_TEST(contradictions_are_refused_with_a_remedy) {
  for (const auto& [properties, remedy] : {
           std::pair("height=4 overlap=4", "Use at most 3"),
           std::pair("height=0 max-height=9 trigger=gate pre-lines=9", "raise max-height"),
           std::pair("height=0 waterfall-rate=30", "Use a height above 0"),
           std::pair("height=16777216", "Use at most 2097151 lines"),
           std::pair("trigger=content trigger-offset-x=1024", "within its 1024 pixels"),
       }) {
    Harness harness(text("lineassemble ", properties));
    harness.set_stream({{PixelFormat::gray16, 1024}});
    fail_if(harness.push({Row(1024, 0)}) == GST_FLOW_OK);
    assert_contains(harness.pop_error(), remedy);
  }
}
GST_END_TEST

LINESCAN_SUITE(frames) {
  tcase_add_test(tests, a_short_last_frame_follows_partial);
  tcase_add_test(tests, height_zero_is_one_frame_up_to_the_maximum);
  tcase_add_test(tests, every_format_is_copied_exactly_without_a_meta);
  tcase_add_test(tests, overlap_repeats_lines_but_never_alone);
  tcase_add_test(tests, a_loss_follows_lost);
  tcase_add_test(tests, a_loss_is_flagged_counted_and_placed);
  tcase_add_test(tests, a_wrapping_counter_is_no_loss_and_a_wild_one_is_not_filled);
  tcase_add_test(tests, a_stopped_belt_hands_over_what_has_arrived);
  tcase_add_test(tests, a_pause_in_the_timestamps_is_a_timeout_too);
  tcase_add_test(tests, a_paused_pipeline_is_not_a_stopped_belt);
  tcase_add_test(tests, the_height_can_change_while_playing);
  tcase_add_test(tests, a_waterfall_fills_and_then_scrolls);
  tcase_add_test(tests, a_waterfall_keeps_its_rate_and_the_newest_line_s_time);
  tcase_add_test(tests, frames_reuse_their_memory);
  tcase_add_test(tests, contradictions_are_refused_with_a_remedy);
}
