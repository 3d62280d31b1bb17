// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/gst/lineassemble/belt.h"

using namespace linescan;
using namespace linescan::test;

namespace {

class Dice {
 public:
  explicit Dice(uint32_t seed) : state_(g_rand_new_with_seed(seed)) {}
  int roll(int lowest, int highest) { return g_rand_int_range(state_.get(), lowest, highest + 1); }
  const char* pick(std::initializer_list<const char*> choices) {
    return choices.begin()[roll(0, choices.size() - 1)];
  }

 private:
  std::unique_ptr<GRand, Releaser<g_rand_free>> state_;
};

}  // namespace

GST_START_TEST(gate_and_content_give_each_object_its_own_height) {
  for (const std::string trigger : {"trigger=gate ", "trigger=content "}) {
    assert_text(frames_of(trigger + "height=0", "##..#.###"), "[0 1][4][6 7 8]");
    assert_text(frames_of(trigger + "height=2", ".###.#."), "[1 2][3 _][5 _]");
    assert_text(frames_of(trigger + "height=0 pre-lines=2 post-lines=1", ".#.....##..."),
                "[0 1 2][5 6 7 8 9]");
    assert_text(frames_of(trigger + "height=0", ".#xx#.xx.#"), "[1 x x 4][9]");
    assert_text(frames_of(trigger + "height=0 debounce=2", "##...###..##...#"),
                "[5 6 7 8 9 10 11]");
  }
}
GST_END_TEST

GST_START_TEST(close_objects_share_only_the_background) {
  assert_text(frames_of("trigger=gate height=0 pre-lines=3 post-lines=3", "##..#...."),
              "[0 1 2 3][2 3 4 5 6 7]");
}
GST_END_TEST

GST_START_TEST(a_long_object_continues_in_the_next_frame) {
  Belt belt("trigger=gate height=0 max-height=3");
  belt.run(".#######.###.");
  assert_text(belt.frames(), "[1 2 3][4 5 6][7][9 10 11]");
  assert_text(belt.messages({"object", "part", "reason"}),
              "0 0 full;0 1 full;0 2 trigger;1 0 trigger;");
}
GST_END_TEST

GST_START_TEST(an_object_goes_on_after_the_belt_has_stopped) {
  Belt belt("trigger=gate height=0 post-lines=2 timeout=600000000");
  belt.run(".##|#.|..#|..");
  assert_text(belt.frames(), "[1 2][3 4][7]");
  assert_text(belt.messages({"object", "part"}), "0 0;0 1;1 0;");
}
GST_END_TEST

GST_START_TEST(content_has_hysteresis_a_polarity_and_a_window) {
  const std::string content = "trigger=content height=0 ";
  assert_text(frames_of(content, "+*++*.+"), "[1 2 3 4]");
  assert_text(frames_of(content + "hysteresis=0", "+*++*.+"), "[1][4]");
  assert_text(frames_of(content + "hysteresis=1", "*+.*"), "[0 1][3]");
  assert_text(frames_of(content + "polarity=low", "*+**#*."), "[1 2 3][6]");
  assert_text(frames_of(content + "min-pixels=5", ".##."), "");
  assert_text(frames_of(content + "trigger-width=1", ".##."), "");
  assert_text(frames_of(content + "trigger-offset-x=4", ".##."), "[1 2]");
}
GST_END_TEST

GST_START_TEST(an_edge_starts_a_frame) {
  assert_text(frames_of("trigger=edge height=3", "##.#####.#."), "[3 4 5][9 10 _]");
  assert_text(frames_of("trigger=edge height=3 pre-lines=1", "..#.#.."), "[1 2 3][3 4 5]");
  assert_text(frames_of("trigger=edge height=2 polarity=low", ".#...#"), "[2 3]");
  assert_text(frames_of("trigger=edge height=0", ".#..##.#"), "[1 2 3][4 5 6][7]");
  assert_text(frames_of("trigger=edge height=0 pre-lines=1 post-lines=2", "..#...."), "[1 2 3]");
  assert_text(frames_of("trigger=edge height=2 debounce=1", ".#..##.#.."), "[4 5]");
}
GST_END_TEST

GST_START_TEST(an_edge_during_a_frame_is_reported) {
  Belt belt("trigger=edge height=4");
  belt.run(".#.#...");
  assert_text(belt.frames(), "[1 2 3 4]");
  fail_unless_equals_uint64(belt.stat("triggers-missed"), 1);
  assert_contains(belt.pop_warning(), "during a frame");
}
GST_END_TEST

GST_START_TEST(a_trigger_that_never_fires_is_reported) {
  Belt belt("trigger=gate trigger-input=line");
  belt.run(".##.");
  belt.send_eos();
  assert_text(belt.frames(), "");
  assert_contains(belt.pop_warning(), "gave no frame");
}
GST_END_TEST

GST_START_TEST(each_software_trigger_gives_a_frame) {
  Belt belt("trigger=software height=3 pre-lines=1");
  belt.run("...");
  belt.emit("trigger");
  belt.emit("trigger");
  belt.run(".......");
  assert_text(belt.frames(), "[2 3 4][4 5 6]");
}
GST_END_TEST

GST_START_TEST(end_frame_needs_no_further_line) {
  Belt belt("trigger=software height=0");
  belt.emit("trigger");
  belt.run("...");
  belt.emit("end-frame");
  belt.wait_for_frames(1);
  belt.run("..");
  belt.emit("trigger");
  belt.run("..");
  belt.emit("end-frame");
  belt.emit("trigger");
  belt.run(".");
  belt.send_eos();
  assert_text(belt.frames(), "[0 1 2][5 6][7]");
  assert_text(belt.messages({"reason"}), "request;request;eos;");
}
GST_END_TEST

GST_START_TEST(the_threshold_can_change_within_an_object) {
  Belt belt("trigger=content height=0");
  belt.run(".##");
  g_object_set(belt.element(), "threshold", 0.5, nullptr);
  belt.run("#*");
  assert_text(belt.frames(), "[1 2 3]");
}
GST_END_TEST

GST_START_TEST(a_thousand_objects_each_come_out_whole_and_once) {
  constexpr int pre = 3;
  constexpr int post = 2;
  Dice dice(1);
  std::string scene;
  std::string expected;
  for (int object = 0; object < 1000; ++object) {
    scene.append(dice.roll(pre, 9), '.');
    const size_t first = scene.size() - pre;
    scene.append(dice.roll(1, 60), '#');
    for (size_t line = first; line < scene.size() + post; ++line)
      expected += text(line == first ? '[' : ' ', line);
    expected += ']';
  }
  scene.append(post, '.');
  for (const char* const trigger : {"gate", "content"}) {
    fail_unless(
        frames_of(text("height=0 trigger=", trigger, " pre-lines=", pre, " post-lines=", post),
                  scene, 37) == expected);
  }
}
GST_END_TEST

GST_START_TEST(frames_do_not_depend_on_the_block_height) {
  size_t cases_with_frames = 0;
  for (uint32_t seed = 0; seed < 100; ++seed) {
    Dice dice(seed);
    const int limit = dice.roll(1, 12);
    std::string properties = text("partial=", dice.pick({"pad", "emit", "drop"}),
                                  " lost=", dice.pick({"fill", "skip", "split"}),
                                  " timeout=", dice.pick({"0", "600000000"}));
    if (seed % 10 == 0) {
      properties += text(" height=", limit, " waterfall-rate=", dice.roll(30, 400));
    } else {
      properties +=
          text(dice.pick({" height=", " height=0 max-height="}), limit,
               " trigger=", dice.pick({"none", "edge", "gate", "content"}),
               " overlap=", dice.roll(0, limit - 1), " pre-lines=", dice.roll(0, limit - 1),
               " post-lines=", dice.roll(0, 5), " debounce=", dice.roll(0, 2));
    }
    std::string scene = ".";
    while (scene.size() < 120)
      scene.append(dice.roll(1, 7), *dice.pick({".", ".", "#", "#", "+", "*", "x", "|"}));

    const auto run = [&](size_t block_height) {
      Belt belt(properties, block_height);
      belt.run(scene);
      belt.send_eos();
      return belt.frames() + belt.messages({"timestamp", "reason", "object", "part"});
    };
    const std::string by_line = run(1);
    cases_with_frames += by_line.empty() ? 0 : 1;
    fail_unless(run(dice.roll(2, 40)) == by_line, "%s on %s", properties.c_str(), scene.c_str());
  }
  fail_unless(cases_with_frames > 90);
}
GST_END_TEST

LINESCAN_SUITE(triggers) {
  tcase_add_test(tests, gate_and_content_give_each_object_its_own_height);
  tcase_add_test(tests, close_objects_share_only_the_background);
  tcase_add_test(tests, a_long_object_continues_in_the_next_frame);
  tcase_add_test(tests, an_object_goes_on_after_the_belt_has_stopped);
  tcase_add_test(tests, content_has_hysteresis_a_polarity_and_a_window);
  tcase_add_test(tests, an_edge_starts_a_frame);
  tcase_add_test(tests, an_edge_during_a_frame_is_reported);
  tcase_add_test(tests, a_trigger_that_never_fires_is_reported);
  tcase_add_test(tests, each_software_trigger_gives_a_frame);
  tcase_add_test(tests, end_frame_needs_no_further_line);
  tcase_add_test(tests, the_threshold_can_change_within_an_object);
  tcase_add_test(tests, a_thousand_objects_each_come_out_whole_and_once);
  tcase_add_test(tests, frames_do_not_depend_on_the_block_height);
}
