// SPDX-License-Identifier: LGPL-2.1-or-later
// The state behind a GstLineSource: gathers a LineSource's rows into buffers.
#pragma once

#include <exception>
#include <mutex>
#include <vector>

#include "gst/common/line_source.h"
#include "gst/common/loss_reporter.h"

namespace linescan {

class SourceDriver {
 public:
  SourceDriver(GstBaseSrc* base, std::unique_ptr<LineSource> source)
      : base_(base), source_(std::move(source)) {}

  void start();
  void stop();

  // With the stream lock held.
  void negotiate();
  void seek(uint64_t time_ns);
  GstFlowReturn create(GstBuffer** buffer);

  // From any thread.
  void set_unlocked(bool unlocked);
  // Ends the stream after the rows that are gathered. False if there can be none.
  bool end_after_block();
  std::optional<SourcePlan> plan() const;
  SourceStats stats() const;
  LineSource& source() { return *source_; }

 private:
  GstElement* element() const { return GST_ELEMENT_CAST(base_); }
  bool announce(size_t height);
  GstFlowReturn gather();
  GstFlowReturn read_rows(const Lines& lines);
  void to_running_time(LineRecord& record);
  void follow_latency(const LineRecord& record);
  BufferPtr finish_block();
  void count_delivered(size_t rows);
  GstFlowReturn end_stream();
  void forget_rows();

  GstBaseSrc* base_;
  std::unique_ptr<LineSource> source_;

  // Guards the next group. Only the source's own locks are taken while it is held.
  mutable std::mutex mutex_;
  std::optional<SourcePlan> plan_;  // set while started; only the stream's thread changes it
  bool unlocked_ = false;
  bool end_asked_ = false;
  SourceStats stats_;
  int64_t first_buffer_us_ = 0;
  uint64_t first_buffer_rows_ = 0;

  std::optional<LossReporter> losses_;
  size_t announced_height_ = 0;
  // A block outlasts a flush, so that its rows are not lost.
  BufferPtr block_;
  std::vector<LineRecord> records_;
  size_t filled_ = 0;
  // The row after a loss, which must wait for the next block.
  LineBlock held_row_;
  bool holds_row_ = false;
  std::optional<uint64_t> next_line_;
  bool discont_ = true;
  bool ended_ = false;
  std::exception_ptr failure_;

  std::optional<GstClockTime> clock_at_first_read_;
  uint64_t last_pts_ns_ = 0;
};

}  // namespace linescan
