// SPDX-License-Identifier: LGPL-2.1-or-later
// The base of our sources. A subclass gives one row at a time; the base makes buffers of them.
//
// A buffer never spans a jump in the line numbers: it ends short there, as at the stream's end, and
// the next is flagged DISCONT. When read() throws, the rows so far pass through the whole pipeline
// before the error is posted.
#pragma once

#include <gst/base/gstpushsrc.h>

#include "gst/common/deferred_error.h"
#include "gst/common/line_output.h"
#include "gst/common/live_timing.h"

namespace linescan {

struct SourceSetup {
  BlockFormat format;
  // Whether the records' times count from the first read(), and lines come at their own pace.
  bool is_live = false;
  // For a live source: from a line's timestamp to its arrival, and the lines that can wait unread.
  uint64_t line_latency_ns = 0;
  size_t buffered_lines = 0;
  std::optional<uint64_t> duration_ns;
  bool is_seekable = false;
  // Ends each warning of lost lines.
  std::string loss_advice;
};

// It counts `lines-delivered` and `lines-lost`, and measures the `line-rate` in real time.
class Source : public Element {
 public:
  explicit Source(GstElement* element);
  static GType parent_type() { return GST_TYPE_PUSH_SRC; }
  static void init_class(gpointer element_class);

  void start() final;
  void stop() final;
  void after_stop() final;
  bool holds_up_preroll() const override { return !output_.sender().has_prerolled(); }

 protected:
  enum class Status { line, end, cancelled };

  // All may throw, except set_cancelled(). close() also follows an open() that threw.
  virtual SourceSetup open() = 0;
  virtual void close() = 0;
  // Writes the one row of `out` and its record, whose pts_ns and duration_ns time the buffer. The
  // first line is number 0; a jump in the numbers counts as a loss.
  virtual Status read(const Lines& out) = 0;
  // Of a live source: when the line just read had reached the host.
  virtual std::chrono::steady_clock::time_point arrival() const { return {}; }
  // From any thread, between open() and close(). While set, read() must not wait.
  virtual void set_cancelled(bool cancelled) = 0;
  // At the application's EOS, or a stop. True if read() then still has lines to give before
  // Status::end.
  virtual bool finish() { return false; }
  // Once read() has ended or thrown: the lines lost after the last one that it gave.
  virtual uint64_t lost_at_end() const { return 0; }
  // If the setup allows it: the next line is the one that holds that time.
  virtual void seek(uint64_t /*time_ns*/) {}

 private:
  // Where the stream is; a seek starts it afresh. It is under the stream lock.
  struct Position {
    std::optional<uint64_t> next_line;
    // The row after a loss, which must wait for the next block.
    std::optional<LineBlock> held_row;
    bool has_ended = false;
    std::unique_ptr<DeferredError> failure;
    std::optional<LiveTiming> live_timing;
  };

  GstBaseSrc* base() const { return GST_BASE_SRC_CAST(get()); }
  std::optional<SourceSetup> setup() const;
  bool end_after_block(GstEvent* eos);
  bool read_on_to_end();
  void set_unlocked(bool unlocked);
  bool answer(GstQuery* query) const;
  bool refuses(GstEvent* event) const;
  bool do_seek(GstSegment* segment);

  GstFlowReturn create(GstBuffer** buffer);
  GstFlowReturn read_rows();
  void read_last_rows();
  void begin_live_scan();
  void follow_latency(const LineRecord& record);
  void count_delivered(size_t rows);
  void fail();
  GstFlowReturn end_stream();

  // Guards the next group. Only the subclass's own locks are taken while it is held.
  mutable std::mutex mutex_;
  std::optional<SourceSetup> setup_;  // set while started; only the stream's thread changes it
  bool unlocked_ = false;
  // As of the last flush or stop, which clear the pad's own flag.
  bool has_sent_eos_ = false;
  // The EOS that the application has sent, until a flush.
  EventPtr asked_end_;
  // Whether read() is giving its last lines, which that EOS must not cancel.
  bool is_finishing_ = false;

  Position position_;
  int64_t opened_us_ = 0;
  // Its block outlasts a flush, so that the rows are not lost.
  LineOutput output_;
  BufferPtr finished_;
  std::optional<Tally> losses_;
  std::atomic<uint64_t>& delivered_ = count("lines-delivered");
  std::atomic<double>& line_rate_hz_ = figure("line-rate");
  int64_t first_buffer_us_ = 0;
  uint64_t first_buffer_rows_ = 0;
};

}  // namespace linescan
