// SPDX-License-Identifier: LGPL-2.1-or-later
// linendro's groups of reads, its records, and the ramp fit on exact numbers.
#include "tests/check/gst/linescanproc/correct/scene.h"

using namespace linescan;
using namespace linescan::test;

namespace {

StreamFormat described(size_t width, const char* mode, int reads) {
  StreamFormat stream = grey(width);
  stream.description.set(field::mode, mode);
  stream.description.set(field::reads, reads);
  stream.description.set(field::saturation, 60000);
  return stream;
}

LineBlock reads_of(const StreamFormat& stream, const Rows& rows, uint64_t first_line = 0) {
  LineBlock block = to_block(stream.line, rows, first_line);
  for (size_t y = 0; y < rows.size(); ++y) {
    LineRecord& record = block.lines().records[y];
    record.read_count = stream.description.get(field::reads).value_or(1);
    record.read_index = y % record.read_count;
  }
  return block;
}

// Four exposures of three reads, of which the second loses its last and the third its first.
void push_with_loss(Harness& harness) {
  const StreamFormat stream = described(1, "ndro", 3);
  const LineBlock block =
      reads_of(stream, {{1}, {2}, {3}, {10}, {20}, {30}, {100}, {200}, {300}, {7}, {7}, {7}});
  harness.set_stream(stream);
  harness.push(block.lines().slice(0, 5));
  harness.push(block.lines().slice(7, 5));
  harness.send_eos();
}

void assert_rates(const Rows& rows, const Row& expected, double tolerance = 0.1) {
  fail_unless_equals_uint64(rows.size(), 1);
  for (size_t x = 0; x < expected.size(); ++x)
    assert_near(rows[0].at(x), expected[x], tolerance);
}

}  // namespace

GST_START_TEST(held_reads_are_averaged_with_their_records) {
  for (const char* const mode : {"ndro", "adaptive"}) {
    const StreamFormat stream = described(2, mode, 2);
    LineBlock block = reads_of(stream, {{1, 10}, {2, 20}, {5, 50}, {5, 70}});
    block.lines().records[2].black_level[0] = 10;
    block.lines().records[3].black_level[0] = 13;
    block.lines().records[3].flags = LineRecord::saturated;
    Harness harness("linendro");
    harness.set_stream(stream);
    harness.push(block.lines());

    const std::vector<Output> out = harness.pull();
    fail_unless((out.size() == 2 && out[0].rows == Rows{{2, 15}} && out[1].rows == Rows{{5, 60}}));
    fail_unless(out[1].format.stream.description.get(field::reads) == 1);
    assert_near(out[1].format.stream.line_rate_hz, 500, 0);
    fail_unless_equals_uint64(GST_BUFFER_PTS(out[1].buffer.get()), 2 * GST_MSECOND);
    fail_unless_equals_uint64(GST_BUFFER_DURATION(out[1].buffer.get()), 2 * GST_MSECOND);
    const LineRecord& record = out[1].records.at(0);
    fail_unless(record.line_number == 1 && record.read_count == 1 &&
                record.flags == LineRecord::saturated);
    assert_near(record.black_level[0], 11.5, 0);
  }
}
GST_END_TEST

GST_START_TEST(incomplete_groups_are_dropped_as_a_loss) {
  Harness harness("linendro");
  push_with_loss(harness);
  const std::vector<Output> out = harness.pull();
  fail_unless(out.size() == 2 && out[0].rows == Rows{{2}} && out[1].rows == Rows{{7}});
  fail_unless(GST_BUFFER_IS_DISCONT(out[1].buffer.get()) && out[1].records.at(0).line_number == 3);
  guint64 incomplete = 0;
  g_object_get(harness.element(), "incomplete", &incomplete, nullptr);
  fail_unless_equals_uint64(incomplete, 2);
  assert_contains(harness.pop_warning(), "incomplete group of reads");
}
GST_END_TEST

GST_START_TEST(incomplete_groups_can_be_emitted) {
  Harness harness("linendro partial=emit");
  push_with_loss(harness);
  fail_unless((harness.pull_rows() == Rows{{2}, {15}, {250}, {7}}));
}
GST_END_TEST

GST_START_TEST(without_records_timestamps_place_the_reads) {
  Harness harness("linendro reads=2");
  harness.set_stream(grey(1));
  harness.push(Rows{{1}, {3}, {10}});
  harness.lose(2);
  harness.push(Rows{{100}, {1000}, {3000}, {9}});
  harness.send_eos();
  fail_unless((harness.pull_rows() == Rows{{2}, {2000}}));
}
GST_END_TEST

GST_START_TEST(the_line_counter_may_wrap) {
  const Rows rows{{1}, {2}, {3}, {10}, {20}, {30}, {100}, {200}, {300}};
  const StreamFormat stream = described(1, "ndro", 3);
  const Rows means{{2}, {20}, {200}};
  fail_unless(filtered("linendro", stream, reads_of(stream, rows, UINT64_MAX - 3).lines()) ==
              means);
  fail_unless(filtered("linendro reads=3", grey(1),
                       to_block(stream.line, rows, UINT64_MAX - 3).lines()) == means);
}
GST_END_TEST

GST_START_TEST(the_most_reads_do_not_overflow) {
  const LineBlock block = to_block(grey(1).line, Rows(65536, {65535}));
  fail_unless(filtered("linendro reads=65536", grey(1), block.lines(), 4096) == Rows{{65535}});
}
GST_END_TEST

// The pixels have four, four, two, one and no reads below saturation.
GST_START_TEST(a_ramp_uses_the_reads_before_saturation) {
  const StreamFormat stream = described(5, "ramp", 4);
  const LineBlock block = reads_of(stream, {{910, 1000, 26000, 41000, 60000},
                                            {920, 1000, 51000, 60000, 60000},
                                            {930, 1000, 60000, 59000, 60000},
                                            {940, 1000, 60000, 60000, 60000}});
  Harness harness("linendro");
  harness.set_stream(stream);
  harness.push(block.lines());
  const Output out = std::move(harness.pull().at(0));
  fail_unless(out.format.stream.line.pixels == PixelFormat::gray_float);
  assert_rates(out.rows, {40, 0, 100000, 160000, 236000});
  fail_unless(out.records.at(0).flags & LineRecord::saturated);
}
GST_END_TEST

GST_START_TEST(a_ramp_takes_its_times_from_the_records) {
  const StreamFormat stream = described(1, "ramp", 3);
  LineBlock block = reads_of(stream, {{520}, {560}, {2500}});
  const std::array times_us{10.0, 30.0, 1000.0};
  for (size_t read = 0; read < times_us.size(); ++read)
    block.lines().records[read].exposure_us.fill(times_us[read]);
  Harness harness("linendro");
  harness.set_stream(stream);
  harness.push(block.lines());
  const Output out = std::move(harness.pull().at(0));
  assert_rates(out.rows, {2000});
  assert_near(out.records.at(0).exposure_us[0], 1000, 0);
}
GST_END_TEST

GST_START_TEST(a_ramp_that_lost_reads_keeps_its_scale) {
  const StreamFormat stream = described(1, "ramp", 5);
  const LineBlock block = reads_of(stream, {{600}, {700}, {800}, {900}, {1000}});
  Harness harness("linendro partial=emit");
  harness.set_stream(stream);
  harness.push(block.lines().slice(0, 1));
  harness.push(block.lines().slice(2, 2));
  harness.send_eos();
  assert_rates(harness.pull_rows(), {500});
}
GST_END_TEST

// A level y above the offset stands for y / (1 - 2e-6 y), so light x gives y = x / (1 + 2e-6 x).
GST_START_TEST(a_ramp_is_linearised) {
  StreamFormat stream = described(3, "ramp", 16);
  stream.description.set(field::nonlinearity, {1, -2e-6});
  const Row light{4000, 50000, 200000};
  const LineBlock block =
      reads_of(stream, make_rows(stream.line, 16, [&](size_t x, size_t y, size_t) {
                 const double gathered = light[x] * (y + 1) / 16;
                 return std::min(1500 + gathered / (1 + 2e-6 * gathered), 60000.0);
               }));
  assert_rates(filtered("linendro", stream, block.lines()), light, 4);
  fail_unless(filtered("linendro linearise=false", stream, block.lines()).at(0)[1] < 46000);
}
GST_END_TEST

GST_START_TEST(a_ramp_is_clipped_with_a_warning_for_16_bits) {
  const StreamFormat stream = described(2, "ramp", 2);
  Harness harness("linendro ! capsfilter caps=video/x-raw");
  harness.set_stream(stream);
  harness.push(reads_of(stream, {{200, 1000}, {300, 50000}}).lines());
  fail_unless((harness.pull_rows() == Rows{{200, 65535}}));
  assert_contains(harness.pop_warning(), "clipped");
}
GST_END_TEST

GST_START_TEST(block_height_does_not_matter) {
  constexpr std::array formats{PixelFormat::gray8, PixelFormat::gray16, PixelFormat::gray_float,
                               PixelFormat::rgb8,  PixelFormat::rgba16, PixelFormat::rgba_float};
  for (unsigned seed = 0; seed < 24; ++seed) {
    g_random_set_seed(seed);
    const int reads = g_random_int_range(2, 12);
    StreamFormat stream =
        described(g_random_int_range(1, 70), seed / 6 % 2 ? "ramp" : "ndro", reads);
    stream.line.pixels = formats[seed % 6];
    LineBlock block = reads_of(stream, make_rows(stream.line, 60, [&](size_t, size_t, size_t) {
                                 return g_random_double_range(0, stream.line.full_scale());
                               }));
    // A whole exposure is lost, which cuts two others short unless it falls between them.
    for (LineRecord& record : block.lines().records.subspan(g_random_int_range(1, 60)))
      record.line_number += reads;
    const Rows by_lines = filtered("linendro partial=emit", stream, block.lines(), 1);
    fail_unless(by_lines.size() >= 60U / reads - 1);
    fail_unless(filtered("linendro partial=emit", stream, block.lines(),
                         g_random_int_range(2, 61)) == by_lines,
                "Seed %u differs", seed);
  }
}
GST_END_TEST

LINESCAN_SUITE(linendro) {
  tcase_add_test(tests, held_reads_are_averaged_with_their_records);
  tcase_add_test(tests, incomplete_groups_are_dropped_as_a_loss);
  tcase_add_test(tests, incomplete_groups_can_be_emitted);
  tcase_add_test(tests, without_records_timestamps_place_the_reads);
  tcase_add_test(tests, the_line_counter_may_wrap);
  tcase_add_test(tests, the_most_reads_do_not_overflow);
  tcase_add_test(tests, a_ramp_uses_the_reads_before_saturation);
  tcase_add_test(tests, a_ramp_takes_its_times_from_the_records);
  tcase_add_test(tests, a_ramp_that_lost_reads_keeps_its_scale);
  tcase_add_test(tests, a_ramp_is_linearised);
  tcase_add_test(tests, a_ramp_is_clipped_with_a_warning_for_16_bits);
  tcase_add_test(tests, block_height_does_not_matter);
}
