// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/lineassemble/frame_output.h"

#include <array>
#include <cmath>

#include "gst/common/line_pool.h"

namespace linescan {

void FrameOutput::configure(const LineFormat& format, const FramingOptions& options) {
  format_ = format;
  options_ = options;
  growing_.reset();
  if (options.height == 0)
    growing_.emplace(format, options.row_limit(format));
}

std::span<std::byte> FrameOutput::add_row(const LineRecord& record) {
  if (growing_)
    return growing_->add_row(record);
  if (options_.waterfall_rate_hz == 0)
    return out_->add_row(record);
  if (!mapped_view_)
    begin_view();
  view_records_[view_rows_] = record;
  return mapped_view_->lines().row(view_rows_++);
}

void FrameOutput::end_frame(const FrameInfo& frame) {
  // Whoever asked for the lines so far, by a timeout or a signal, wants to have them.
  const bool is_wanted = growing_ || mapped_view_ || frame.end == FrameEnd::full ||
                         frame.end == FrameEnd::timeout || frame.end == FrameEnd::request;
  if (frame.after_loss)
    out_->mark_discont();
  if (!is_wanted && options_.partial == PartialFrame::drop) {
    dropped_lines_ += frame.rows - frame.repeated_rows;
    out_->discard_block();
    out_->mark_discont();
    return;
  }

  if (posts_messages_)
    post_message(frame);
  ++frames_;
  if (growing_) {
    out_->push_block(growing_->take_buffer(), growing_->records());
    growing_->clear();
  } else if (mapped_view_) {
    send_view(frame);
  } else if (options_.partial == PartialFrame::emit) {
    out_->end_block();
  } else {
    out_->pad_block();
  }
}

void FrameOutput::begin_view() {
  view_ = out_->acquire();
  // Downstream is flushing, and will refuse this one.
  if (!view_)
    view_ = allocate_buffer(format_.stride() * options_.height);
  view_records_.resize(options_.height);
  mapped_view_.emplace(view_.get(), format_, view_records_, GST_MAP_WRITE);
  view_rows_ = 0;
}

// By its first row's time, the picture would reach a sink late by its whole height.
void FrameOutput::send_view(const FrameInfo& frame) {
  if (mapped_view_)
    pad_lines(mapped_view_->lines(), view_rows_);
  mapped_view_.reset();
  stamp(view_.get(), view_records_);
  GST_BUFFER_PTS(view_.get()) = frame.pts_ns;
  GST_BUFFER_DURATION(view_.get()) = std::llround(std::min(1e9 / options_.waterfall_rate_hz, 1e18));
  out_->push(std::move(view_));
}

void FrameOutput::post_message(const FrameInfo& frame) const {
  // In the order of FrameEnd.
  constexpr std::array reasons{"full", "trigger", "timeout", "loss", "request", "eos", "waterfall"};
  GstStructure* const fields = gst_structure_new(
      "lineassemble-frame", "reason", G_TYPE_STRING, reasons[static_cast<size_t>(frame.end)],
      "after-loss", G_TYPE_BOOLEAN, static_cast<gboolean>(frame.after_loss), nullptr);
  using Count = std::pair<const char*, guint64>;
  for (const auto& [name, value] :
       {Count("index", frames_), Count("object", frame.object), Count("part", frame.part),
        Count("first-line", frame.first_line), Count("lines", frame.rows),
        Count("repeated-lines", frame.repeated_rows), Count("filled-lines", frame.filled_rows),
        Count("timestamp", frame.pts_ns)})
    gst_structure_set(fields, name, G_TYPE_UINT64, value, nullptr);
  gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), fields));
}

void FrameOutput::discard_frame() {
  if (growing_)
    growing_->clear();
  mapped_view_.reset();
  view_.reset();
}

void FrameOutput::start() {
  frames_ = 0;
  dropped_lines_ = 0;
}

void FrameOutput::stop() {
  discard_frame();
  growing_.reset();
}

}  // namespace linescan
