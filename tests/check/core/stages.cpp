// SPDX-License-Identifier: LGPL-2.1-or-later
// Each stage through the Stage interface alone, with pictures that are worked out by hand.
#include "core/align/rgb_aligner.h"
#include "core/flatfield/flat_field.h"
#include "core/framing/assembler.h"
#include "core/ndro/read_combiner.h"
#include "core/resample/resampler.h"
#include "core/stitch/stitcher.h"
#include "core/view/levels.h"
#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

using Counts = std::vector<size_t>;

template <typename Settings>
struct Bench : Host {
  Bench(const LineFormat& line, Settings initial)
      : input{{line}},
        settings(std::move(initial)),
        stage(make_stage(input.stream, settings, {*this, out})) {
    configure();
  }

  void warn(const std::string& message) override { warnings += message; }
  void post(const std::string& subject, const Fields& /*fields*/) override {
    subjects += subject + ' ';
  }

  void configure() { out.set_format((setup = stage->configure(input)).output); }
  void process(const Rows& rows, uint64_t first_line = 0) {
    stage->process(to_block(input.stream.line, rows, first_line).lines());
  }
  Rows transform(const Rows& rows) {
    LineBlock result(setup.output.stream.line, rows.size());
    stage->transform(to_block(input.stream.line, rows).lines(), result.lines());
    return to_rows(result.lines());
  }

  std::string warnings;
  std::string subjects;
  BlockFormat input;
  Settings settings;
  RowCollector out;
  std::unique_ptr<Stage> stage;
  StageSetup setup;
};

constexpr LineFormat one_pixel{PixelFormat::gray16, 1};

}  // namespace

GST_START_TEST(dropped_exposure_is_a_break) {
  Bench bench(one_pixel, ReadSettings{.reads = 2});
  bench.process({{10}, {20}, {99}});
  bench.stage->interrupt(1);
  bench.process({{1}, {2}}, 4);
  bench.stage->drain();
  fail_unless(bench.out.rows() == Rows({{15}, {2}}));
  fail_unless_equals_uint64(bench.out.breaks.back(), 1);
  fail_unless_equals_uint64(bench.count("exposures-incomplete"), 1);
  assert_contains(bench.warnings, "1 exposure had an incomplete group");
}
GST_END_TEST

GST_START_TEST(captured_dark_is_subtracted) {
  Bench bench({PixelFormat::gray16, 2}, FlatFieldSettings{});
  fail_unless(bench.setup.work == StageSetup::Work::passthrough);
  bench.settings.dark.capture = {.lines = 2};
  bench.configure();
  bench.transform({{100, 198}, {100, 202}});
  fail_unless(bench.stage->is_stale() && bench.subjects == "reference ");
  bench.configure();
  fail_unless(bench.transform({{150, 1200}}) == Rows({{50, 1000}}));
}
GST_END_TEST

GST_START_TEST(late_die_is_brought_forward) {
  Bench bench({PixelFormat::gray16, 2}, StitchSettings{{.die_width = 1, .line_offsets = "0,1"}});
  bench.process({{1, 0}, {2, 10}, {3, 20}});
  bench.stage->interrupt(5);
  fail_unless(bench.out.rows() == Rows({{1, 10}, {2, 20}}));
  fail_unless(bench.out.breaks == Counts{2});
}
GST_END_TEST

GST_START_TEST(colours_meet_on_one_line) {
  Bench bench({PixelFormat::rgba16, 1}, AlignSettings{.delay_lines = 1});
  bench.process({{7, 0, 0}, {0, 8, 0}, {0, 0, 9}});
  bench.stage->drain();
  fail_unless(bench.out.rows() == Rows({{7, 8, 9}}));
}
GST_END_TEST

GST_START_TEST(fast_travel_is_interpolated) {
  Bench bench(one_pixel, ResampleSettings{.counts_per_line = 1, .input_counts = 2});
  bench.process({{0}, {20}, {40}});
  bench.stage->drain();
  fail_unless(bench.out.rows() == Rows({{0}, {10}, {20}, {30}, {40}}));
}
GST_END_TEST

GST_START_TEST(frames_end_when_full_and_on_request) {
  Bench bench(one_pixel, AssembleSettings{{.height = 2}});
  bench.process({{1}, {2}, {3}});
  bench.settings.requests = {FrameRequest::end_frame};
  bench.configure();
  fail_unless(bench.out.block_ends == Counts({2, 3}));
  fail_unless(bench.subjects == "frame frame ");
}
GST_END_TEST

// Lines are a microsecond apart, so a sink that pauses at all is too slow for them.
GST_START_TEST(fill_stops_only_behind_a_slow_sink_in_a_live_stream) {
  for (const auto& [is_live, period_ns, filled] :
       {std::tuple(true, 1'000LL, 1), {false, 1'000LL, 3}, {true, 1'000'000'000'000LL, 3}}) {
    struct SlowRows : RowCollector {
      void end_block(const BlockEnd& /*end*/) override { g_usleep(1000); }
    } out;
    struct Source : Host {
      bool is_live() const override { return live; }
      bool live = false;
    } host;
    host.live = is_live;
    AssembleSettings settings{{.height = 2}};
    const auto stage = make_stage({one_pixel}, settings, {host, out});
    out.set_format(stage->configure({{one_pixel}}).output);
    for (uint64_t first = 0; first < 20; first += 5) {
      LineBlock run = to_block(one_pixel, Rows(4, {9}), first);
      for (LineRecord& record : run.lines().records)
        record.pts_ns = record.line_number * period_ns;
      if (first > 0)
        stage->interrupt(1);
      stage->process(run.lines());
    }
    fail_unless_equals_int(out.rows().size(), 16 + filled);
  }
}
GST_END_TEST

GST_START_TEST(levels_scale_to_eight_bits) {
  Bench bench(one_pixel, LevelSettings{.white = 2550, .gamma = 1});
  fail_unless(bench.transform({{1000}, {9999}}) == Rows({{100}, {255}}));
}
GST_END_TEST

GST_START_TEST(saturation_has_one_rule) {
  StreamFormat stream{one_pixel};
  const auto level = [&](double chosen = 0) { return StreamInfo(stream).saturation(chosen); };
  assert_near(level(), 65535, 0);
  stream.description.set(field::adc_bits, 12);
  assert_near(level(), 4095 * 16, 0);
  // A corrected level is no longer a code of the ADC.
  stream.description.add_correction(Correction::flat);
  assert_near(level(), 65535, 0);
  stream.description.set(field::saturation, 60000);
  assert_near(level(), 60000, 0);
  assert_near(level(50000), 50000, 0);
}
GST_END_TEST

GST_START_TEST(active_region_that_does_not_fit_is_ignored) {
  StreamFormat stream{{PixelFormat::gray16, 10}};
  stream.description.set(field::active_start, 2);
  for (const auto& [width, begin, end] : {std::tuple(5, 2, 7), {0, 2, 10}, {9, 0, 10}}) {
    stream.description.set(field::active_width, width);
    fail_unless_equals_int(StreamInfo(stream).active_begin, begin);
    fail_unless_equals_int(StreamInfo(stream).active_end, end);
  }
}
GST_END_TEST

LINESCAN_SUITE(stages) {
  tcase_add_test(tests, dropped_exposure_is_a_break);
  tcase_add_test(tests, captured_dark_is_subtracted);
  tcase_add_test(tests, late_die_is_brought_forward);
  tcase_add_test(tests, colours_meet_on_one_line);
  tcase_add_test(tests, fast_travel_is_interpolated);
  tcase_add_test(tests, frames_end_when_full_and_on_request);
  tcase_add_test(tests, fill_stops_only_behind_a_slow_sink_in_a_live_stream);
  tcase_add_test(tests, levels_scale_to_eight_bits);
  tcase_add_test(tests, saturation_has_one_rule);
  tcase_add_test(tests, active_region_that_does_not_fit_is_ignored);
}
