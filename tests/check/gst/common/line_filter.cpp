// SPDX-License-Identifier: LGPL-2.1-or-later
// The filter base, seen through an element that drops the first row of a run, adds a constant, or
// does nothing.
#include <algorithm>
#include <utility>

#include "gst/common/filter.h"
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

struct Settings {
  bool drop_first = false;
  unsigned add = 0;
};

class Probe : public Stage {
 public:
  Probe(const Settings& settings, const StageLinks& links) : Stage(links), settings_(settings) {}

  StageSetup configure(const BlockFormat& input) override {
    if (settings_.drop_first)
      return {StageSetup::Work::process, input, 1};
    return settings_.add ? StageSetup{StageSetup::Work::transform, input} : StageSetup{};
  }

  void transform(const ConstLines& in, const Lines& out) override {
    for (size_t y = 0; y < in.rows(); ++y) {
      for (size_t x = 0; x < in.format.width; ++x)
        out.row<uint16_t>(y)[x] = in.row<uint16_t>(y)[x] + settings_.add;
    }
  }

  void process(const ConstLines& in) override {
    for (size_t y = 0; y < in.rows(); ++y) {
      if (std::exchange(running_, true))
        std::copy_n(in.row(y).begin(), in.format.bytes(), out_.add_row(in.records[y]).begin());
    }
  }

  void drain() override { reset(); }
  void reset() override { running_ = false; }

 private:
  const Settings& settings_;
  bool running_ = false;
};

std::unique_ptr<Stage> make_stage(const StreamFormat& /*input*/, Settings& settings,
                                  const StageLinks& links) {
  return std::make_unique<Probe>(settings, links);
}

void install_properties(gpointer klass) {
  Properties<Settings> properties(klass);
  properties.add({"drop-first", "Drop first", "Drop a row"}, &Settings::drop_first);
  properties.add({"add", "Add", "Counts to add", Mutable::playing}, &Settings::add, 0, 100);
}

void register_probe() {
  static const bool is_registered = register_element<StageFilter<Settings>>(
      nullptr, {"probe", "Probe", "Probe", "Filter", "A test", install_properties});
  fail_unless(is_registered);
}

const StreamFormat stream{{PixelFormat::gray16, 1}, {}, 1000};
const Rows six{{0}, {1}, {2}, {3}, {4}, {5}};

}  // namespace

GST_START_TEST(last_block_is_short_with_caps_to_match) {
  Harness harness("probe drop-first=true");
  harness.set_stream(stream);
  harness.push(six, 3);
  harness.send_eos();
  const std::vector<Output> out = harness.pull();
  fail_unless_equals_uint64(out.size(), 2);
  fail_unless(out[0].rows == Rows({{1}, {2}, {3}}));
  fail_unless(out[1].rows == Rows({{4}, {5}}));
  fail_unless_equals_uint64(GST_BUFFER_PTS(out[1].buffer.get()), 4 * GST_MSECOND);
  fail_unless_equals_uint64(GST_BUFFER_DURATION(out[1].buffer.get()), 2 * GST_MSECOND);
  fail_unless_equals_uint64(GST_BUFFER_OFFSET_END(out[1].buffer.get()), 6);
  assert_near(out[1].format.stream.line_rate_hz, 1000, 1e-9);
}
GST_END_TEST

GST_START_TEST(last_block_is_padded_if_downstream_fixes_the_height) {
  Harness harness("probe drop-first=true ! capsfilter caps=video/x-raw,height=3");
  harness.set_stream(stream);
  harness.push(six, 3);
  harness.send_eos();
  const std::vector<Output> out = harness.pull();
  fail_unless(out.at(1).rows == Rows({{4}, {5}, {0}}));
  fail_unless_equals_int(out[1].records[2].flags, LineRecord::padding);
}
GST_END_TEST

GST_START_TEST(loss_without_a_meta_is_sized_from_the_timestamps) {
  Harness harness("probe drop-first=true");
  harness.set_stream(stream);
  harness.push(Rows{{0}, {1}});
  harness.lose(5);
  harness.push(Rows{{7}, {8}});
  const std::vector<Output> out = harness.pull();
  fail_unless_equals_uint64(out.size(), 2);
  fail_unless_equals_uint64(out[1].records[0].line_number, 8);
  fail_unless(GST_BUFFER_IS_DISCONT(out[1].buffer.get()));
}
GST_END_TEST

GST_START_TEST(line_counter_wraps_without_a_loss) {
  Harness harness("probe drop-first=true");
  harness.set_stream({stream.line});
  harness.push(to_block(stream.line, six, G_MAXUINT64 - 2).lines(), 2);
  harness.send_eos();
  fail_unless(harness.pull_rows() == Rows({{1}, {2}, {3}, {4}, {5}}));
}
GST_END_TEST

GST_START_TEST(shared_buffer_is_not_overwritten) {
  Harness harness("probe add=10");
  harness.set_stream(stream);
  const BufferPtr shared(gst_buffer_new_memdup("\7\0\0", 4));
  harness.push_buffer(BufferPtr(gst_buffer_ref(shared.get())), 1);
  fail_unless(harness.pull_rows() == Rows({{17}}));
  fail_unless_equals_int(gst_buffer_memcmp(shared.get(), 0, "\7", 2), 0);
}
GST_END_TEST

GST_START_TEST(small_buffer_is_an_error) {
  Harness harness("probe add=10");
  harness.set_stream(stream);
  fail_unless_equals_int(harness.push_buffer(BufferPtr(gst_buffer_new_memdup("abc", 4)), 2),
                         GST_FLOW_ERROR);
  assert_contains(harness.pop_error(), "4 bytes with a stride of 4 cannot hold 2 rows");
}
GST_END_TEST

GST_START_TEST(only_mutable_properties_change_while_playing) {
  Harness harness("probe");
  harness.set_stream(stream);
  harness.push(Rows{{1}});
  g_object_set(harness.element(), "add", 2, "drop-first", TRUE, nullptr);
  harness.push(Rows{{1}});
  fail_unless(harness.pull_rows() == Rows({{1}, {3}}));
  assert_contains(harness.pop_warning(), "\"drop-first\" cannot change");
}
GST_END_TEST

LINESCAN_SUITE(line_filter) {
  tcase_add_checked_fixture(tests, register_probe, nullptr);
  tcase_add_test(tests, last_block_is_short_with_caps_to_match);
  tcase_add_test(tests, last_block_is_padded_if_downstream_fixes_the_height);
  tcase_add_test(tests, loss_without_a_meta_is_sized_from_the_timestamps);
  tcase_add_test(tests, line_counter_wraps_without_a_loss);
  tcase_add_test(tests, shared_buffer_is_not_overwritten);
  tcase_add_test(tests, small_buffer_is_an_error);
  tcase_add_test(tests, only_mutable_properties_change_while_playing);
}
