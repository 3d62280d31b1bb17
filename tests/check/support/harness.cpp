// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/support/harness.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "gst/common/line_buffer.h"
#include "gst/common/line_pool.h"
#include "tests/check/support/suite.h"

namespace linescan::test {
namespace {

uint64_t time_of_line(const StreamFormat& stream, uint64_t line) {
  return stream.line_rate_hz > 0 ? std::llround(1e9 * line / stream.line_rate_hz) : unknown_time;
}

BufferPtr to_buffer(const ConstLines& lines) {
  BufferPtr buffer = allocate_buffer(lines.rows() * lines.format.stride());
  std::vector<LineRecord> records(lines.rows());
  copy_lines(lines, MappedLines(buffer.get(), lines.format, records, GST_MAP_WRITE).lines());
  return buffer;
}

std::string text_of(const MessagePtr& message, void (*parse)(GstMessage*, GError**, gchar**)) {
  if (!message)
    return {};
  GError* error = nullptr;
  parse(message.get(), &error, nullptr);
  std::string text = error->message;
  g_error_free(error);
  return text;
}

}  // namespace

// Written by the streaming threads.
struct Harness::Received {
  std::mutex mutex;
  std::deque<CapsPtr> caps_of_buffers;
  std::deque<MessagePtr> messages;
  ObjectPtr<GstBus> bus{gst_bus_new()};
};

Harness::Harness(const std::string& launch_line) : received_(std::make_unique<Received>()) {
  const ObjectPtr<GstElement> parsed(GST_ELEMENT(gst_object_ref_sink(
      launch_line.find('!') == std::string::npos
          ? gst_parse_launch_full(launch_line.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS,
                                  nullptr)
          : gst_parse_bin_from_description(launch_line.c_str(), TRUE, nullptr))));
  fail_unless(parsed != nullptr, "Cannot make %s", launch_line.c_str());
  gst_bus_set_sync_handler(
      received_->bus.get(),
      [](GstBus*, GstMessage* message, gpointer data) {
        auto& received = *static_cast<Received*>(data);
        const std::lock_guard lock(received.mutex);
        received.messages.emplace_back(message);
        return GST_BUS_DROP;
      },
      received_.get(), nullptr);
  gst_element_set_bus(parsed.get(), received_->bus.get());

  harness_ = gst_harness_new_with_element(parsed.get(), parsed->numsinkpads ? "sink" : nullptr,
                                          parsed->numsrcpads ? "src" : nullptr);
  if (!harness_->sinkpad)
    return;
  gst_pad_add_probe(
      harness_->sinkpad, GST_PAD_PROBE_TYPE_BUFFER,
      [](GstPad* pad, GstPadProbeInfo*, gpointer data) {
        auto& received = *static_cast<Received*>(data);
        const std::lock_guard lock(received.mutex);
        received.caps_of_buffers.emplace_back(gst_pad_get_current_caps(pad));
        return GST_PAD_PROBE_OK;
      },
      received_.get(), nullptr);
}

Harness::~Harness() {
  // A bin posts messages as it is taken apart, which would keep it alive.
  gst_element_set_bus(element(), nullptr);
  gst_harness_teardown(harness_);
}

GstFlowReturn Harness::push(const Rows& rows, size_t block_height) {
  const LineBlock block = to_block(stream_.line, rows);
  GstFlowReturn flow = GST_FLOW_OK;
  for (size_t first = 0; first < rows.size() && flow == GST_FLOW_OK; first += block_height) {
    const size_t height = std::min(block_height, rows.size() - first);
    BufferPtr buffer = to_buffer(block.lines().slice(first, height));
    const uint64_t pts = time_of_line(stream_, next_line_);
    next_line_ += height;
    GST_BUFFER_PTS(buffer.get()) = pts;
    if (pts != unknown_time)
      GST_BUFFER_DURATION(buffer.get()) = time_of_line(stream_, next_line_) - pts;
    flow = push_buffer(std::move(buffer), height);
  }
  return flow;
}

GstFlowReturn Harness::push(const ConstLines& lines, size_t block_height) {
  GstFlowReturn flow = GST_FLOW_OK;
  for (size_t first = 0; first < lines.rows() && flow == GST_FLOW_OK;) {
    discont_ = discont_ || lines.records[first].line_number != next_line_;
    next_line_ = lines.records[first].line_number;
    std::vector<LineRecord> records;
    for (size_t y = first; y < lines.rows() && records.size() < block_height &&
                           lines.records[y].line_number == next_line_;
         ++y) {
      LineRecord& record = records.emplace_back(lines.records[y]);
      ++next_line_;
      if (record.pts_ns == unknown_time && stream_.line_rate_hz > 0) {
        record.pts_ns = time_of_line(stream_, record.line_number);
        record.duration_ns = time_of_line(stream_, next_line_) - record.pts_ns;
      }
    }
    BufferPtr buffer = to_buffer(lines.slice(first, records.size()));
    stamp(buffer.get(), records);
    flow = push_buffer(std::move(buffer), records.size());
    first += records.size();
  }
  return flow;
}

GstFlowReturn Harness::push_buffer(BufferPtr buffer, size_t height) {
  const BlockFormat format{stream_, height};
  if (sent_format_ != format) {
    gst_pad_push_event(harness_->srcpad, gst_event_new_caps(make_caps(format).get()));
    if (!sent_format_) {
      GstSegment segment;
      gst_segment_init(&segment, GST_FORMAT_TIME);
      gst_pad_push_event(harness_->srcpad, gst_event_new_segment(&segment));
    }
    sent_format_ = format;
  }
  if (std::exchange(discont_, false))
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  return gst_harness_push(harness_, buffer.release());
}

void Harness::lose(size_t lines) {
  next_line_ += lines;
  discont_ = true;
}

void Harness::send_eos() {
  gst_harness_push_event(harness_, gst_event_new_eos());
}

void Harness::flush() {
  fail_unless(gst_harness_push_event(harness_, gst_event_new_flush_start()));
  fail_unless(gst_harness_push_event(harness_, gst_event_new_flush_stop(TRUE)));
  sent_format_.reset();
  next_line_ = 0;
  discont_ = true;
}

std::vector<Output> Harness::pull() {
  std::vector<Output> outputs;
  while (GstBuffer* const buffer = gst_harness_try_pull(harness_)) {
    Output& output = outputs.emplace_back();
    output.buffer.reset(buffer);
    {
      const std::lock_guard lock(received_->mutex);
      output.format = parse_caps(received_->caps_of_buffers.front().get());
      received_->caps_of_buffers.pop_front();
    }
    output.records.resize(output.format.height);
    output.rows = to_rows(
        MappedLines(buffer, output.format.stream.line, output.records, GST_MAP_READ).lines());
    if (!read_meta(buffer, output.records))
      output.records.clear();
  }
  return outputs;
}

Rows Harness::pull_rows() {
  Rows rows;
  for (Output& output : pull()) {
    for (size_t y = 0; y < output.rows.size(); ++y) {
      if (output.records.empty() || !(output.records[y].flags & LineRecord::padding))
        rows.push_back(std::move(output.rows[y]));
    }
  }
  return rows;
}

MessagePtr Harness::pop_message(GstMessageType type) {
  const std::lock_guard lock(received_->mutex);
  auto& messages = received_->messages;
  const auto found = std::find_if(messages.begin(), messages.end(),
                                  [&](const MessagePtr& message) { return message->type == type; });
  if (found == messages.end())
    return nullptr;
  MessagePtr message = std::move(*found);
  messages.erase(found);
  return message;
}

std::string Harness::pop_error() {
  return text_of(pop_message(GST_MESSAGE_ERROR), gst_message_parse_error);
}

std::string Harness::pop_warning() {
  return text_of(pop_message(GST_MESSAGE_WARNING), gst_message_parse_warning);
}

}  // namespace linescan::test
