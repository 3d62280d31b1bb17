// SPDX-License-Identifier: LGPL-2.1-or-later
// Lines as they arrive on a pad, whatever other elements have done to them: in our byte order, and
// with a description and records that still fit the pixels.
#pragma once

#include "core/import/loss_finder.h"
#include "gst/common/line_input.h"
#include "gst/common/line_pool.h"
#include "gst/common/neighbors.h"

namespace linescan {

FrameStamps stamps_of(GstBuffer* buffer, size_t lines);

class LineReceiver : public LineInput {
 public:
  LineReceiver(Element& element, GstPad* sink_pad) : element_(element), pad_(sink_pad) {}

  // If it throws, there is no format.
  const BlockFormat& set_caps(GstCaps* caps);
  const std::optional<BlockFormat>& format() const { return state_.format; }
  // Those that describe what receive() returns.
  GstCaps* caps() const { return state_.caps.get(); }
  bool is_reversed() const { return state_.is_reversed; }

  // Reads the records, and returns the buffer or a copy in our byte order.
  BufferPtr receive(BufferPtr buffer);
  // Only reads the records, of which a short frame has fewer.
  void read_records(GstBuffer* buffer, const BlockFormat& format);
  // For a buffer that is only passed on. With `packs`, its rows get the default layout.
  BufferPtr pass(BufferPtr buffer, bool packs);
  // Whether no buffer is missing between the last one and the leftover.
  bool joins(const Leftover& leftover) const { return state_.end_offset == leftover.follows; }
  // The stream has ended, and the next row starts another.
  void end_stream();
  void stop();

 private:
  struct State {
    std::optional<BlockFormat> format;
    CapsPtr caps;
    bool is_reversed = false;
    Alterations alterations;
    bool has_stale_black = false;
    uint64_t end_offset = GST_BUFFER_OFFSET_NONE;
    // Only the first of our elements in a pipeline has one.
    std::optional<LossFinder> losses;
  };

  bool check_records(GstBuffer* buffer) override;
  void check_size(GstBuffer* buffer);
  void check_stamps(GstBuffer* buffer);
  void warn_of_loss(uint64_t lines);
  BufferPtr copy(GstBuffer* buffer);

  Element& element_;
  GstPad* pad_;
  State state_;
};

}  // namespace linescan
