// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <atomic>
#include <optional>

#include "core/framing/frame_sink.h"
#include "core/framing/options.h"
#include "gst/common/line_output.h"
#include "gst/lineassemble/growing_frame.h"

namespace linescan {

// Turns frames into buffers and bus messages. Only the counters are for other threads.
class FrameOutput : public FrameSink {
 public:
  explicit FrameOutput(GstElement* element) : element_(element) {}

  void configure(const LineFormat& format, const FramingOptions& options);
  void set_posts_messages(bool posts) { posts_messages_ = posts; }
  // Where the frames go from now on.
  void attach(LineOutput& out) { out_ = &out; }

  std::span<std::byte> add_row(const LineRecord& record) override;
  void end_frame(const FrameInfo& frame) override;

  void discard_frame();
  // Zeroes the counters.
  void start();
  // Frees the memory.
  void stop();

  uint64_t frames() const { return frames_; }
  uint64_t dropped_lines() const { return dropped_lines_; }

 private:
  void begin_view();
  void send_view(const FrameInfo& frame);
  void post_message(const FrameInfo& frame) const;

  GstElement* element_;
  LineOutput* out_ = nullptr;
  LineFormat format_;
  FramingOptions options_;
  bool posts_messages_ = true;

  // For a height of 0. Frames of a fixed height are gathered by the LineOutput.
  std::optional<GrowingFrame> growing_;
  // A waterfall's picture, which needs another timestamp than the LineOutput would give it.
  BufferPtr view_;
  std::vector<LineRecord> view_records_;
  std::optional<MappedLines> mapped_view_;
  size_t view_rows_ = 0;

  std::atomic<uint64_t> frames_ = 0;
  std::atomic<uint64_t> dropped_lines_ = 0;
};

}  // namespace linescan
