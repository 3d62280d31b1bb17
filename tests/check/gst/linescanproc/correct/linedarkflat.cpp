// SPDX-License-Identifier: LGPL-2.1-or-later
// linedarkflat's use of the description, and its references while playing.
#include <filesystem>

#include "core/text.h"
#include "tests/check/gst/linescanproc/correct/scene.h"

using namespace linescan;
using namespace linescan::test;

namespace {

// With this, the flat comes out at 13107.
constexpr const char* fifth = "linedarkflat target=0.2";

void capture(Harness& harness, const char* signal, unsigned lines, const char* location = nullptr) {
  g_signal_emit_by_name(harness.element(), signal, lines, location);
}

// The next linedarkflat-reference message, as text.
std::string pop_reference(Harness& harness) {
  const MessagePtr message = harness.pop_message(GST_MESSAGE_ELEMENT);
  return message
             ? StringPtr(gst_structure_to_string(gst_message_get_structure(message.get()))).get()
             : "";
}

Row answer_to(Harness& harness, const Row& row) {
  fail_unless_equals_int(harness.push(Rows{row}), GST_FLOW_OK);
  return harness.pull_rows().back();
}

std::string error_for(const StreamFormat& recorded, const StreamFormat& stream) {
  const TempDir dir;
  Harness harness("linedarkflat dark=" + record(dir / "d.tif", recorded, {{1, 2}}));
  harness.set_stream(stream);
  fail_if(harness.push(Rows{{5, 5}}) == GST_FLOW_OK);
  return harness.pop_error();
}

// Sixteen noisy rows of 256 pixels on a black of 2000 counts.
Rows lit_rows(const std::function<double(size_t x, size_t y)>& light) {
  Rows rows(16, Row(256));
  for (size_t y = 0; y < rows.size(); ++y) {
    for (size_t x = 0; x < rows[y].size(); ++x)
      rows[y][x] = std::round(2000 + light(x, y) + gaussian(10));
  }
  return rows;
}

Rows even_rows(double light) {
  return lit_rows([=](size_t, size_t) { return light; });
}

std::string content_of(const std::string& path) {
  gchar* bytes = nullptr;
  gsize size = 0;
  fail_unless(g_file_get_contents(path.c_str(), &bytes, &size, nullptr));
  return {StringPtr(bytes).get(), size};
}

// Good references in use, and captures into their files.
struct Calibrated {
  Calibrated() {
    stream.description.set(field::sensor, "elis-1024");
    harness.emplace(text(fifth, " dark=", record(dir / "dark.tif", stream, {Row(256, 2000)}),
                         " flat=", record(dir / "flat.tif", stream, {Row(256, 41321)})));
    harness->set_stream(stream);
  }

  std::string capture_of(const std::string& kind, const Rows& rows) {
    capture(*harness, ("capture-" + kind).c_str(), rows.size(), (dir / (kind + ".tif")).c_str());
    harness->push(rows);
    return pop_reference(*harness);
  }

  void assert_refused(const std::string& kind, const Rows& rows, const char* cause) {
    const std::string before = content_of(dir / (kind + ".tif"));
    assert_contains(capture_of(kind, rows), "success=(boolean)false, lines=(uint)1,");
    assert_contains(harness->pop_warning(), cause);
    fail_unless(content_of(dir / (kind + ".tif")) == before);
    // The flat is 3 x 13107 above the dark.
    fail_unless(answer_to(*harness, Row(256, 5000)) == Row(256, 1000));
    fail_unless_equals_int(std::distance(std::filesystem::directory_iterator(dir / "."), {}), 2);
  }

  TempDir dir;
  StreamFormat stream = grey(256);
  std::optional<Harness> harness;
};

}  // namespace

GST_START_TEST(without_references_buffers_pass_untouched) {
  Harness harness("linedarkflat");
  harness.set_stream(grey(2));
  harness.push(Rows{{1, 65535}});
  const Output output = std::move(harness.pull().at(0));
  fail_unless((output.rows == Rows{{1, 65535}}));
  fail_unless(output.records.empty() && output.format.stream.description.empty());
}
GST_END_TEST

GST_START_TEST(saturated_samples_stay_saturated) {
  const TempDir dir;
  StreamFormat stream{{PixelFormat::rgba16, 2}};
  stream.description.set(field::saturation, 60000);
  // Gains of 1, 1/2 and 1/3 would turn a white highlight orange.
  const std::string element = text(
      fifth, " flat=", record(dir / "f.tif", stream, {{13107, 26214, 39321, 13107, 26214, 39321}}));
  const Rows in{{60000, 60000, 60000, 59999, 59998, 59997}};
  fail_unless((filtered(element, stream, in) == Rows{{65535, 65535, 65535, 59999, 29999, 19999}}));
  fail_unless((filtered(element + " keep-saturated=false", stream, in) ==
               Rows{{60000, 30000, 20000, 59999, 29999, 19999}}));
  fail_unless((filtered(element + " saturation=59998", stream, in) ==
               Rows{{65535, 65535, 65535, 65535, 65535, 19999}}));
}
GST_END_TEST

GST_START_TEST(repairs_stay_within_their_die) {
  StreamFormat stream = grey(8);
  const Rows in{{10, 20, 0, 0, 500, 0, 0, 800}};
  const char* const element = "linedarkflat bad-pixels=2,3,5,6";
  fail_unless((filtered(element, stream, in) == Rows{{10, 20, 180, 340, 500, 600, 700, 800}}));
  stream.description.set(field::die_width, 4);
  fail_unless((filtered(element, stream, in) == Rows{{10, 20, 20, 20, 500, 600, 700, 800}}));
}
GST_END_TEST

GST_START_TEST(overscan_columns_get_no_gain) {
  const TempDir dir;
  StreamFormat stream = grey(4);
  stream.description.set(field::active_start, 2);
  stream.description.set(field::active_width, 2);
  const std::string element =
      text(fifth, " dark=", record(dir / "d.tif", stream, {{100, 100, 100, 100}}),
           " flat=", record(dir / "f.tif", stream, {{100, 101, 4469, 4469}}));
  fail_unless((filtered(element, stream, {{103, 104, 110, 120}}) == Rows{{3, 4, 30, 60}}));
}
GST_END_TEST

GST_START_TEST(nonlinearity_is_corrected_above_the_dark) {
  const TempDir dir;
  StreamFormat stream = grey(3);
  stream.description.set(field::nonlinearity, {1, -1e-5});
  const std::string dark = " dark=" + record(dir / "d.tif", stream, {{500, 500, 500}});
  const Rows in{{500, 10500, 20500}};
  // 10000 / 0.9 and 20000 / 0.8
  fail_unless((filtered("linedarkflat" + dark, stream, in) == Rows{{0, 11111, 25000}}));
  fail_unless(
      (filtered("linedarkflat linearise=false" + dark, stream, in) == Rows{{0, 10000, 20000}}));
  const std::string flat = " flat=" + record(dir / "f.tif", stream, {{20500, 20500, 20500}});
  fail_unless((filtered(fifth + dark + flat, stream, in) == Rows{{0, 5825, 13107}}));
}
GST_END_TEST

GST_START_TEST(a_correction_is_described_and_not_made_twice) {
  const TempDir dir;
  const std::string element = "linedarkflat dark=" + record(dir / "d.tif", grey(2), {{10, 20}});
  Harness harness(element + " ! " + element);
  harness.set_stream(grey(2));
  harness.push(Rows{{100, 100}});
  const Output output = std::move(harness.pull().at(0));
  fail_unless((output.rows == Rows{{90, 80}}));
  fail_unless(output.format.stream.description.get(field::corrections) == "dark");
  assert_contains(harness.pop_warning(), "d.tif\" is not applied");
}
GST_END_TEST

GST_START_TEST(a_reference_of_other_pixels_is_refused) {
  StreamFormat stream = grey(2);
  stream.description.set(field::sensor, "ccd181");
  StreamFormat other = stream;
  other.description.set(field::offset_x, 8);
  assert_contains(error_for(other, stream), "d.tif\" was recorded with offset-x=8");
  other.description.set(field::sensor, "elis-1024");
  assert_contains(error_for(other, stream), "d.tif\" is from the sensor elis-1024");
  other = stream;
  other.description.add_correction(Correction::dark);
  assert_contains(error_for(other, stream), "d.tif\" has corrections that the stream lacks");
}
GST_END_TEST

GST_START_TEST(recorded_ramps_are_fitted_and_checked) {
  const TempDir dir;
  StreamFormat stream = grey(1);
  stream.description.set(field::mode, "ramp");
  stream.description.set(field::reads, 3);
  const Rows ramp{{2000}, {3000}, {4000}};
  const auto chain = [&](const Rows& dark) {
    return "linendro ! linedarkflat dark=" + record(dir / "d.tif", stream, dark);
  };
  assert_near(filtered(chain({{500}, {510}, {520}}), stream, ramp).at(0)[0], 2970, 0.01);

  for (const auto& [dark, cause] : {std::pair(Rows(3, {65535}), "d.tif\" is saturated"),
                                    std::pair(Rows(2, {500}), "d.tif\" does not hold one whole")}) {
    Harness harness(chain(dark));
    harness.set_stream(stream);
    harness.push(ramp);
    assert_contains(harness.pop_error(), cause);
  }
}
GST_END_TEST

GST_START_TEST(another_mode_or_exposure_is_warned_of_once) {
  const TempDir dir;
  StreamFormat stream = grey(1);
  stream.description.set(field::mode, "standard");
  stream.description.set(field::exposure_time, {100});
  Harness harness("linedarkflat dark=" + record(dir / "d.tif", stream, {{10}}));
  const auto warning_at = [&](double exposure_us) {
    LineBlock block = to_block(stream.line, {{50}});
    block.lines().records[0].exposure_us.fill(exposure_us);
    harness.set_stream(stream);
    fail_unless_equals_int(harness.push(block.lines()), GST_FLOW_OK);
    return harness.pop_warning();
  };
  fail_unless(warning_at(100.5).empty());
  assert_contains(warning_at(200),
                  "d.tif\" was recorded at an exposure of 100 us, but the stream's is 200");
  fail_unless(warning_at(300).empty());
  stream.description.set(field::mode, "dpr");
  assert_contains(warning_at(100),
                  "d.tif\" was recorded in mode standard, but the stream is in mode dpr");
  fail_unless(harness.pull_rows() == Rows(4, {40}));
}
GST_END_TEST

GST_START_TEST(captured_references_are_used_and_saved) {
  const TempDir dir;
  Harness harness(fifth);
  harness.set_stream(grey(2));
  fail_unless((answer_to(harness, {7, 7}) == Row{7, 7}));

  capture(harness, "capture-dark", 2, (dir / "d.tif").c_str());
  harness.push(Rows{{90, 200}, {110, 200}, {999, 999}}, 3);
  assert_contains(pop_reference(harness),
                  "kind=(string)dark, success=(boolean)true, lines=(uint)2");
  fail_unless((answer_to(harness, {1100, 1200}) == Row{1000, 1000}));

  capture(harness, "capture-flat", 3, (dir / "f.png").c_str());
  harness.push(Rows(3, {4469, 13307}));
  assert_contains(pop_reference(harness),
                  "kind=(string)flat, success=(boolean)true, lines=(uint)3");
  fail_unless((answer_to(harness, {1100, 1200}) == Row{3000, 1000}));

  fail_unless((filtered(text(fifth, " dark=", dir / "d.tif", " flat=", dir / "f.png"), grey(2),
                        {{1100, 1200}}) == Rows{{3000, 1000}}));
}
GST_END_TEST

GST_START_TEST(a_capture_replaces_only_a_reference_of_its_kind) {
  const TempDir dir;
  const std::string dark = record(dir / "d.tif", grey(1), {{10}});
  Harness harness("linedarkflat dark=" + dark);
  harness.set_stream(grey(1));

  capture(harness, "capture-flat", 1, dark.c_str());
  harness.push(Rows{{30000}});
  assert_contains(pop_reference(harness), "success=(boolean)false");
  assert_contains(harness.pop_warning(), "would destroy");
  fail_unless(filtered("linedarkflat dark=" + dark, grey(1), {{100}}) == Rows{{90}});

  capture(harness, "capture-dark", 1, dark.c_str());
  harness.push(Rows{{12}});
  assert_contains(pop_reference(harness), "success=(boolean)true");
  fail_unless(filtered("linedarkflat dark=" + dark, grey(1), {{100}}) == Rows{{88}});
}
GST_END_TEST

GST_START_TEST(a_failed_capture_changes_nothing) {
  const TempDir dir;
  const std::string flat = record(dir / "f.tif", grey(1), {{4369}});
  Harness harness(text(fifth, " flat=", flat));
  harness.set_stream(grey(1));

  capture(harness, "capture-flat", 2, flat.c_str());
  harness.push(Rows(2, {65535}));
  assert_contains(pop_reference(harness), "success=(boolean)false");
  assert_contains(harness.pop_warning(), "captured flat reference is saturated");
  fail_unless(filtered(text(fifth, " flat=", flat), grey(1), {{10}}) == Rows{{30}});

  capture(harness, "capture-flat", 1, (dir / "absent/f.tif").c_str());
  harness.push(Rows{{13107}});
  assert_contains(pop_reference(harness), "success=(boolean)false");
  assert_contains(harness.pop_warning(), "absent/f.tif");

  capture(harness, "capture-dark", 2);
  fail_unless(answer_to(harness, {10}) == Row{30});
  harness.send_eos();
  assert_contains(pop_reference(harness), "success=(boolean)false");
  assert_contains(harness.pop_warning(), "ended before the dark reference was captured");
  fail_unless(harness.pop_error().empty());
}
GST_END_TEST

GST_START_TEST(a_capture_of_the_wrong_thing_is_refused) {
  Calibrated bench;
  const Rows passing = lit_rows([](size_t x, size_t y) { return x < 99 && y > 7 ? 30000 : 1500; });
  const Rows resting = lit_rows([](size_t x, size_t) { return x < 99 ? 7000 : 1000; });
  bench.assert_refused("dark", passing, "shows a scene");
  bench.assert_refused("dark", resting, "a part of the line is brighter");
  bench.assert_refused("dark", even_rows(12000), "with light on the sensor");
  bench.assert_refused("dark", even_rows(2000), "brighter than the dark in use");
  bench.assert_refused("flat", passing, "change from line to line");
  bench.assert_refused("flat", resting, "edge near column");
  bench.assert_refused("flat", even_rows(0), "no brighter");

  assert_contains(bench.capture_of("dark", even_rows(100)), "success=(boolean)true");
  assert_contains(bench.capture_of("flat", even_rows(20000)), "success=(boolean)true");
  fail_unless(bench.harness->pop_warning().empty());
}
GST_END_TEST

GST_START_TEST(a_saved_capture_keeps_links_and_permissions) {
  namespace fs = std::filesystem;
  Calibrated bench;
  const std::string kept = bench.dir / "kept";
  fs::rename(bench.dir / "dark.tif", kept);
  fs::create_symlink(kept, bench.dir / "dark.tif");
  fs::permissions(kept, fs::perms(0640));
  assert_contains(bench.capture_of("dark", even_rows(0)), "success=(boolean)true");
  fail_unless(fs::is_symlink(bench.dir / "dark.tif"));
  fail_unless(fs::status(kept).permissions() == fs::perms(0640));
  fail_unless_equals_int(open_picture(kept)->height(), 16);
}
GST_END_TEST

GST_START_TEST(references_and_options_change_while_playing) {
  const TempDir dir;
  const std::string dark = record(dir / "d.tif", grey(1), {{10}});
  Harness harness("linedarkflat dark=" + dark);
  harness.set_stream(grey(1));
  fail_unless(answer_to(harness, {100}) == Row{90});

  record(dark, grey(1), {{30}});
  g_object_set(harness.element(), "pedestal", 5.0, nullptr);
  fail_unless(answer_to(harness, {100}) == Row{95});
  g_object_set(harness.element(), "dark", dark.c_str(), nullptr);
  fail_unless(answer_to(harness, {100}) == Row{75});

  g_object_set(harness.element(), "dark", (dir / "absent.tif").c_str(), nullptr);
  fail_unless(answer_to(harness, {100}) == Row{75});
  assert_contains(harness.pop_warning(), "absent.tif");

  g_object_set(harness.element(), "dark", nullptr, "pedestal", 0.0, nullptr);
  fail_unless(answer_to(harness, {100}) == Row{100});
}
GST_END_TEST

LINESCAN_SUITE(linedarkflat) {
  tcase_add_test(tests, without_references_buffers_pass_untouched);
  tcase_add_test(tests, saturated_samples_stay_saturated);
  tcase_add_test(tests, repairs_stay_within_their_die);
  tcase_add_test(tests, overscan_columns_get_no_gain);
  tcase_add_test(tests, nonlinearity_is_corrected_above_the_dark);
  tcase_add_test(tests, a_correction_is_described_and_not_made_twice);
  tcase_add_test(tests, a_reference_of_other_pixels_is_refused);
  tcase_add_test(tests, recorded_ramps_are_fitted_and_checked);
  tcase_add_test(tests, another_mode_or_exposure_is_warned_of_once);
  tcase_add_test(tests, captured_references_are_used_and_saved);
  tcase_add_test(tests, a_capture_replaces_only_a_reference_of_its_kind);
  tcase_add_test(tests, a_failed_capture_changes_nothing);
  tcase_add_test(tests, a_capture_of_the_wrong_thing_is_refused);
  tcase_add_test(tests, a_saved_capture_keeps_links_and_permissions);
  tcase_add_test(tests, references_and_options_change_while_playing);
}
