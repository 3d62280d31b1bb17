// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/line_output.h"

#include <new>
#include <utility>

#include "core/error.h"
#include "core/text.h"
#include "gst/common/line_pool.h"

namespace linescan {

LineOutput::~LineOutput() {
  stop();
}

void LineOutput::set_format(const BlockFormat& format, GstCaps* like) {
  check_block_size(format.stream.line, format.height);
  if (!is_same_stream(format.stream, format_.stream)) {
    end_block();
    spare_row_ = LineBlock(format.stream.line, 1);
  }
  format_ = format;
  like_.reset(like ? gst_caps_ref(like) : nullptr);
  caps_current_ = false;
  if (format.height > 0 && !block_)
    require(format_);
}

bool LineOutput::announce(const BlockFormat& format) {
  const CapsPtr caps = make_caps(format, like_.get());
  const CapsPtr current(gst_pad_get_current_caps(pad_));
  if (!current || !gst_caps_is_equal(caps.get(), current.get())) {
    if (!gst_pad_peer_query_accept_caps(pad_, caps.get()))
      return false;
    // If this fails, the next push says why.
    gst_pad_push_event(pad_, gst_event_new_caps(caps.get()));
    if (after_caps_)
      after_caps_();
  }
  caps_current_ = format == format_;
  return true;
}

void LineOutput::require(const BlockFormat& format) {
  if (announce(format))
    return;
  const CapsPtr caps =
      make_caps({{format.stream.line, {}, format.stream.line_rate_hz}, format.height});
  throw Error(Error::Kind::format,
              text("The next element does not accept ",
                   StringPtr(gst_caps_to_string(caps.get())).get(), "."),
              "Loosen the caps after this element, or put linelevels or videoconvert there.");
}

BufferPtr LineOutput::acquire() {
  if (!caps_current_)
    require(format_);
  const std::pair wanted(format_.stream.line, format_.height);
  if (pool_format_ != wanted) {
    release_pool();
    const CapsPtr caps = make_caps(format_, like_.get());
    const QueryPtr query(gst_query_new_allocation(caps.get(), TRUE));
    gst_pad_peer_query(pad_, query.get());
    pool_ = choose_pool(query.get(), format_.bytes());
    if (!gst_buffer_pool_set_active(pool_.get(), TRUE))
      throw std::bad_alloc();
    pool_format_ = wanted;
  }
  GstBuffer* buffer = nullptr;
  const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr);
  if (flow == GST_FLOW_ERROR)
    throw std::bad_alloc();
  if (flow != GST_FLOW_OK)
    flow_ = flow;
  return BufferPtr(buffer);
}

void LineOutput::begin_block() {
  BufferPtr buffer = acquire();
  if (!buffer)
    return;
  records_.resize(format_.height);
  mapped_.emplace(buffer.get(), format_.stream.line, records_, GST_MAP_WRITE);
  block_ = std::move(buffer);
}

std::span<std::byte> LineOutput::add_row(const LineRecord& record) {
  if (block_ && filled_ == records_.size())
    pad_block();
  if (!block_)
    begin_block();
  if (!block_)
    return spare_row_.lines().row(0);
  records_[filled_] = record;
  return mapped_->lines().row(filled_++);
}

void LineOutput::end_block() {
  if (!block_)
    return;
  if (filled_ == records_.size() || !announce({format_.stream, filled_})) {
    pad_block();
    return;
  }
  // The pool's buffer may carry a GstVideoMeta or memory that is tied to the full height.
  const std::span<LineRecord> records = std::span(records_).first(filled_);
  BufferPtr buffer = allocate_buffer(format_.stream.line.stride() * filled_);
  copy_lines(mapped_->lines().slice(0, filled_),
             MappedLines(buffer.get(), format_.stream.line, records, GST_MAP_WRITE).lines());
  discard_block();
  stamp(buffer.get(), records);
  send(std::move(buffer));
}

void LineOutput::pad_block() {
  if (!block_)
    return;
  pad_lines(mapped_->lines(), filled_);
  mapped_.reset();
  filled_ = 0;
  BufferPtr buffer = std::move(block_);
  stamp(buffer.get(), records_);
  // The caps were sent when the block began, and nothing has been sent since.
  send(std::move(buffer));
}

void LineOutput::discard_block() {
  mapped_.reset();
  block_.reset();
  filled_ = 0;
}

void LineOutput::push_block(BufferPtr buffer, std::span<const LineRecord> records) {
  end_block();
  require({format_.stream, records.size()});
  stamp(buffer.get(), records);
  send(std::move(buffer));
}

void LineOutput::push(BufferPtr buffer) {
  end_block();
  if (!caps_current_)
    require(format_);
  send(std::move(buffer));
}

void LineOutput::send(BufferPtr buffer) {
  if (std::exchange(discont_, false))
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  if (flow_ == GST_FLOW_OK || flow_ == GST_FLOW_NOT_LINKED)
    flow_ = gst_pad_push(pad_, buffer.release());
}

GstFlowReturn LineOutput::commit() {
  if (block_ && filled_ == records_.size())
    pad_block();
  return std::exchange(flow_, GST_FLOW_OK);
}

void LineOutput::release_pool() {
  if (pool_)
    gst_buffer_pool_set_active(pool_.get(), FALSE);
  pool_.reset();
  pool_format_.reset();
}

void LineOutput::stop() {
  discard_block();
  release_pool();
  format_ = {};
  like_.reset();
  caps_current_ = false;
  discont_ = true;
  flow_ = GST_FLOW_OK;
}

}  // namespace linescan
