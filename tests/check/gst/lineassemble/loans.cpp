// SPDX-License-Identifier: LGPL-2.1-or-later
// The filter before the assembler writes into the frame, which must change nothing but the speed.
#include <algorithm>

#include "core/text.h"
#include "gst/common/row_loan.h"
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

// One line is large enough for a loan.
constexpr LineFormat wide{PixelFormat::rgba16, least_loan_bytes / 8 + 1};
constexpr const char* in_place = "linedarkflat pedestal=1";
constexpr const char* holding = "linergbalign delay=1";

std::byte* data_of(GstBuffer* buffer) {
  GstMapInfo map;
  fail_unless(gst_buffer_map(buffer, &map, GST_MAP_READ));
  gst_buffer_unmap(buffer, &map);
  return reinterpret_cast<std::byte*>(map.data);
}

// Every sample of line n is 10 × (n + 1).
class Chain : public Harness {
 public:
  Chain(const std::string& filter, const std::string& properties)
      : Harness(text(filter, " ! lineassemble name=assembler ", properties)),
        assembler_(gst_bin_get_by_name(GST_BIN(element()), "assembler")) {
    set_stream({wide, {}, 1000});
    const GstPadProbeCallback watch = [](GstPad*, GstPadProbeInfo* info, gpointer data) {
      Chain& self = *static_cast<Chain*>(data);
      self.places.push_back(data_of(GST_PAD_PROBE_INFO_BUFFER(info)));
      if (self.keeps_blocks)
        self.kept.emplace_back(gst_buffer_ref(GST_PAD_PROBE_INFO_BUFFER(info)));
      return GST_PAD_PROBE_OK;
    };
    gst_pad_add_probe(GST_PAD(assembler_->sinkpads->data), GST_PAD_PROBE_TYPE_BUFFER, watch, this,
                      nullptr);
  }

  void feed(size_t lines, size_t block_height) {
    LineBlock block(wide, lines);
    for (size_t y = 0; y < lines; ++y) {
      block.lines().records[y].line_number = line++;
      std::ranges::fill(block.lines().row<uint16_t>(y), 10 * line);
    }
    fail_unless_equals_int(push(block.lines(), block_height), GST_FLOW_OK);
  }

  void set(const char* name, const char* value) {
    gst_util_set_object_arg(G_OBJECT(assembler_.get()), name, value);
  }

  // Each row's level of red, once all of its pixels are known to be alike.
  std::string frames() {
    std::string all;
    for (const Output& frame : pull()) {
      all += '[';
      for (const Row& row : frame.rows) {
        fail_unless(std::equal(row.begin() + 3, row.end(), row.begin()));
        all += text(row[0], ' ');
      }
      all.back() = ']';
    }
    return all;
  }

  uint64_t line = 0;
  // Where each block lay as it reached the assembler.
  std::vector<std::byte*> places;
  bool keeps_blocks = false;
  std::vector<BufferPtr> kept;

 private:
  ObjectPtr<GstElement> assembler_;
};

std::string random_frames(const std::string& filter, uint32_t seed) {
  const std::unique_ptr<GRand, Releaser<g_rand_free>> dice(g_rand_new_with_seed(seed));
  const auto below = [&](int end) { return g_rand_int_range(dice.get(), 0, end); };
  constexpr const char* changes[][2] = {{"height", "5"},    {"height", "8"},  {"height", "0"},
                                        {"overlap", "1"},   {"overlap", "0"}, {"lost", "skip"},
                                        {"lost", "split"},  {"lost", "fill"}, {"partial", "emit"},
                                        {"partial", "drop"}};
  Chain chain(filter, "height=8");
  const size_t block_height = 1 + below(3);
  for (int turn = 0; turn < 12; ++turn) {
    chain.feed(1 + below(9), block_height);
    const int event = below(8);
    chain.line += event < 2 ? 1 + below(3) : 0;
    chain.keeps_blocks = event == 2;
    if (event == 3)
      chain.flush();
    if (const auto& [name, value] = changes[below(std::size(changes))]; event == 4)
      chain.set(name, value);
  }
  chain.send_eos();
  return chain.frames();
}

}  // namespace

// Only the stream's first block comes before there is a frame.
GST_START_TEST(blocks_are_written_in_the_frame) {
  for (const char* const filter : {in_place, holding}) {
    Chain chain(filter, "height=4");
    chain.feed(10, 2);
    const std::vector<Output> frames = chain.pull();
    fail_unless_equals_int(frames.size(), 2);
    for (size_t block = 1; block < 4; ++block) {
      GstBuffer* const frame = frames[block / 2].buffer.get();
      fail_unless(chain.places.at(block) == data_of(frame) + block % 2 * 2 * wide.stride());
      fail_unless(gst_buffer_is_writable(frame));
    }
  }
}
GST_END_TEST

// It would wait there for as long as the queue does.
GST_START_TEST(work_in_place_sends_no_allocation_query_into_a_queue) {
  Chain chain(text(in_place, " ! queue name=queue"), "height=4");
  const ObjectPtr<GstElement> queue(gst_bin_get_by_name(GST_BIN(chain.element()), "queue"));
  const GstPadProbeCallback count = [](GstPad*, GstPadProbeInfo* info, gpointer queries) {
    *static_cast<int*>(queries) +=
        GST_QUERY_TYPE(GST_PAD_PROBE_INFO_QUERY(info)) == GST_QUERY_ALLOCATION;
    return GST_PAD_PROBE_OK;
  };
  int queries = 0;
  gst_pad_add_probe(GST_PAD(queue->sinkpads->data), GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, count,
                    &queries, nullptr);
  chain.feed(4, 2);
  fail_unless(BufferPtr(gst_harness_pull(chain.get())) != nullptr);
  fail_unless_equals_int(queries, 0);
}
GST_END_TEST

GST_START_TEST(a_loss_shifts_the_rows) {
  Chain chain(in_place, "height=4");
  chain.feed(2, 2);
  chain.line += 1;
  chain.feed(4, 2);
  chain.send_eos();
  const std::string frames = chain.frames();
  fail_unless_equals_string(frames.c_str(), "[11 21 0 41][51 61 71 0]");
}
GST_END_TEST

// The element after the assembler works in place, and must not reach them.
GST_START_TEST(blocks_that_another_keeps_stay_as_they_were) {
  Chain chain(in_place, "height=4 ! linedarkflat pedestal=100");
  chain.keeps_blocks = true;
  chain.feed(8, 1);
  const std::string frames = chain.frames();
  fail_unless_equals_string(frames.c_str(), "[111 121 131 141][151 161 171 181]");
  for (size_t line = 0; line < 8; ++line)
    fail_unless_equals_int(*reinterpret_cast<uint16_t*>(data_of(chain.kept.at(line).get())),
                           10 * line + 11);
}
GST_END_TEST

GST_START_TEST(frames_are_those_made_without_loans) {
  for (uint32_t seed = 0; seed < 40; ++seed) {
    const char* const filter = seed % 2 ? in_place : holding;
    const std::string lent = random_frames(filter, seed);
    const std::string copied =
        random_frames(text(filter, " ! identity drop-allocation=true"), seed);
    fail_if(copied.empty());
    fail_unless_equals_string(lent.c_str(), copied.c_str());
  }
}
GST_END_TEST

LINESCAN_SUITE(loans) {
  tcase_add_test(tests, blocks_are_written_in_the_frame);
  tcase_add_test(tests, work_in_place_sends_no_allocation_query_into_a_queue);
  tcase_add_test(tests, a_loss_shifts_the_rows);
  tcase_add_test(tests, blocks_that_another_keeps_stay_as_they_were);
  tcase_add_test(tests, frames_are_those_made_without_loans);
}
