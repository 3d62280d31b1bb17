// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/source_driver.h"

#include <algorithm>
#include <new>
#include <utility>

#include "core/text.h"
#include "gst/common/guard.h"
#include "gst/common/line_buffer.h"
#include "gst/common/line_pool.h"

namespace linescan {

void SourceDriver::start() {
  SourcePlan plan = source_->start();
  const LineFormat& line = plan.format.stream.line;
  check_block_size(line, plan.format.height);
  records_.resize(plan.format.height);
  held_row_ = LineBlock(line, 1);
  losses_.emplace(element(), source_->loss_advice());
  forget_rows();
  next_line_ = 0;
  announced_height_ = 0;
  clock_at_first_read_.reset();
  last_pts_ns_ = 0;
  gst_base_src_set_live(base_, plan.is_live);

  const std::lock_guard lock(mutex_);
  plan_ = std::move(plan);
  unlocked_ = false;
  end_asked_ = false;
  stats_ = {};
}

void SourceDriver::stop() {
  {
    const std::lock_guard lock(mutex_);
    plan_.reset();
  }
  if (losses_)
    losses_->flush();
  forget_rows();
  source_->stop();
}

void SourceDriver::forget_rows() {
  block_.reset();
  filled_ = 0;
  holds_row_ = false;
  discont_ = true;
  ended_ = false;
  failure_ = nullptr;
}

void SourceDriver::seek(uint64_t time_ns) {
  source_->seek(time_ns);
  forget_rows();
  next_line_.reset();
}

void SourceDriver::set_unlocked(bool unlocked) {
  const std::lock_guard lock(mutex_);
  unlocked_ = unlocked;
  if (plan_)
    source_->set_cancelled(unlocked_ || end_asked_);
}

bool SourceDriver::end_after_block() {
  const std::lock_guard lock(mutex_);
  if (!plan_ || plan_->format.height == 1)
    return false;
  end_asked_ = true;
  source_->set_cancelled(true);
  return true;
}

std::optional<SourcePlan> SourceDriver::plan() const {
  const std::lock_guard lock(mutex_);
  return plan_;
}

SourceStats SourceDriver::stats() const {
  const std::lock_guard lock(mutex_);
  return stats_;
}

bool SourceDriver::announce(size_t height) {
  const CapsPtr caps = make_caps({plan_->format.stream, height});
  if (!gst_pad_peer_query_accept_caps(GST_BASE_SRC_PAD(base_), caps.get()))
    return false;
  // If this fails, the next push says why.
  gst_base_src_set_caps(base_, caps.get());
  announced_height_ = height;
  return true;
}

void SourceDriver::negotiate() {
  const BlockFormat& format = plan_->format;
  if (announce(format.height) || GST_PAD_IS_FLUSHING(GST_BASE_SRC_PAD(base_)))
    return;
  const CapsPtr caps =
      make_caps({{format.stream.line, {}, format.stream.line_rate_hz}, format.height});
  throw Error(Error::Kind::format,
              text("The next element does not accept ",
                   StringPtr(gst_caps_to_string(caps.get())).get(), "."),
              "Loosen its caps, set lines-per-buffer to their height, or put linelevels or "
              "videoconvert before it.");
}

// A device counts from its start. The pipeline's time stands still in a pause, and must not go back
// for the lines that were exposed meanwhile.
void SourceDriver::to_running_time(LineRecord& record) {
  if (record.pts_ns == unknown_time || !GST_CLOCK_TIME_IS_VALID(*clock_at_first_read_))
    return;
  const GstClockTime on_clock = *clock_at_first_read_ + record.pts_ns;
  const GstClockTime base_time = gst_element_get_base_time(element());
  last_pts_ns_ = std::max(last_pts_ns_, on_clock - std::min(on_clock, base_time));
  record.pts_ns = last_pts_ns_;
}

// A longer exposure makes the lines later than the pipeline was told.
void SourceDriver::follow_latency(const LineRecord& record) {
  const double exposure_us =
      *std::max_element(record.exposure_us.begin(), record.exposure_us.end());
  const uint64_t latency_ns = static_cast<uint64_t>(1e3 * exposure_us) +
                              (record.duration_ns == unknown_time ? 0 : record.duration_ns);
  if (latency_ns <= plan_->line_latency_ns + GST_MSECOND)
    return;
  {
    const std::lock_guard lock(mutex_);
    plan_->line_latency_ns = latency_ns;
  }
  gst_element_post_message(element(), gst_message_new_latency(GST_OBJECT_CAST(base_)));
}

GstFlowReturn SourceDriver::read_rows(const Lines& lines) {
  if (std::exchange(holds_row_, false)) {
    copy_lines(held_row_.lines(), lines);
    filled_ = 1;
    discont_ = true;
  }
  if (plan_->is_live && !clock_at_first_read_)
    clock_at_first_read_ = gst_element_get_current_clock_time(element());

  while (filled_ < lines.rows()) {
    const Lines row = lines.slice(filled_, 1);
    LineRecord& record = row.records[0] = {};
    const LineSource::Status status = source_->read(row);
    if (status != LineSource::Status::line) {
      const std::lock_guard lock(mutex_);
      ended_ = status == LineSource::Status::end || end_asked_;
      return ended_ ? GST_FLOW_OK : GST_FLOW_FLUSHING;
    }
    if (plan_->is_live) {
      to_running_time(record);
      follow_latency(record);
    }
    const uint64_t lost = record.line_number - next_line_.value_or(record.line_number);
    next_line_ = record.line_number + 1;
    if (lost > 0) {
      losses_->add(lost);
      if (filled_ > 0) {
        copy_lines(row, held_row_.lines());
        holds_row_ = true;
        break;
      }
      discont_ = true;
    }
    ++filled_;
  }
  return GST_FLOW_OK;
}

GstFlowReturn SourceDriver::gather() {
  if (!block_) {
    GstBuffer* buffer = nullptr;
    const GstFlowReturn flow =
        GST_BASE_SRC_GET_CLASS(base_)->alloc(base_, 0, plan_->format.bytes(), &buffer);
    if (flow == GST_FLOW_ERROR)
      throw std::bad_alloc();
    if (flow != GST_FLOW_OK)
      return flow;
    block_.reset(buffer);
  }
  return read_rows(
      MappedLines(block_.get(), plan_->format.stream.line, records_, GST_MAP_WRITE).lines());
}

BufferPtr SourceDriver::finish_block() {
  const LineFormat& line = plan_->format.stream.line;
  const size_t rows = std::exchange(filled_, 0);
  BufferPtr buffer = std::move(block_);
  std::span<LineRecord> records = records_;
  if (rows < records.size() && announce(rows)) {
    // The pool's buffer may carry a GstVideoMeta or memory that is tied to the full height.
    records = records.first(rows);
    const BufferPtr whole = std::exchange(buffer, allocate_buffer(line.stride() * rows));
    copy_lines(MappedLines(whole.get(), line, records, GST_MAP_READ).lines(),
               MappedLines(buffer.get(), line, records, GST_MAP_WRITE).lines());
  } else {
    if (rows < records.size())
      pad_lines(MappedLines(buffer.get(), line, records, GST_MAP_WRITE).lines(), rows);
    if (announced_height_ != records.size())
      negotiate();
  }
  stamp(buffer.get(), records);
  if (std::exchange(discont_, false))
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  count_delivered(rows);
  return buffer;
}

void SourceDriver::count_delivered(size_t rows) {
  const int64_t now_us = g_get_monotonic_time();
  const std::lock_guard lock(mutex_);
  if (stats_.delivered == 0) {
    first_buffer_us_ = now_us;
    first_buffer_rows_ = rows;
  }
  stats_.delivered += rows;
  stats_.lost = losses_->total();
  if (now_us > first_buffer_us_) {
    stats_.line_rate_hz = 1e6 * static_cast<double>(stats_.delivered - first_buffer_rows_) /
                          static_cast<double>(now_us - first_buffer_us_);
  }
}

// An application stops the pipeline as soon as it hears of an error, and takes an earlier EOS for
// success. So the filters are drained by another event, and the query returns when every queue is
// empty.
GstFlowReturn SourceDriver::end_stream() {
  losses_->flush();
  if (!failure_)
    return GST_FLOW_EOS;
  if (stats().delivered > 0) {
    GstPad* const pad = GST_BASE_SRC_PAD(base_);
    gst_pad_push_event(pad, gst_event_new_segment_done(GST_FORMAT_TIME, -1));
    gst_pad_peer_query(pad, QueryPtr(gst_query_new_drain()).get());
  }
  guard(element(), [&] { std::rethrow_exception(std::exchange(failure_, nullptr)); });
  return GST_FLOW_EOS;
}

GstFlowReturn SourceDriver::create(GstBuffer** buffer) {
  try {
    if (const GstFlowReturn flow = ended_ ? GST_FLOW_OK : gather(); flow != GST_FLOW_OK)
      return flow;
  } catch (...) {
    failure_ = std::current_exception();
    ended_ = true;
  }
  if (filled_ == 0)
    return end_stream();
  *buffer = finish_block().release();
  return GST_FLOW_OK;
}

}  // namespace linescan
