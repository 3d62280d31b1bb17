// SPDX-License-Identifier: LGPL-2.1-or-later
// The base of our sources. A subclass gives one row at a time; the base makes buffers of them.
//
// A buffer never spans a jump in the line numbers: it ends short there, as at the stream's end, and
// the next is flagged DISCONT. When read() throws, the rows so far pass through the whole pipeline
// before the error is posted, and EOS follows.
#pragma once

#include <gst/base/gstpushsrc.h>

#include <memory>
#include <optional>
#include <string>

#include "gst/common/caps.h"

namespace linescan {

class SourceDriver;

struct SourcePlan {
  BlockFormat format;
  // Whether the records' times count from the first read(), and lines come at their own pace.
  bool is_live = false;
  // For a live source: from a line's timestamp to its arrival, and the lines that can wait unread.
  uint64_t line_latency_ns = 0;
  size_t buffered_lines = 0;
  std::optional<uint64_t> duration_ns;
  bool is_seekable = false;
};

// All calls may throw, except set_cancelled().
class LineSource {
 public:
  enum class Status { line, end, cancelled };

  explicit LineSource(GstElement* element) : element_(element) {}
  virtual ~LineSource() = default;

  // READY to PAUSED, and back. stop() also follows a start() that threw.
  virtual SourcePlan start() = 0;
  virtual void stop() {}

  // Writes the one row of `out` and its record, whose pts_ns and duration_ns time the buffer. The
  // first line is number 0; a jump in the numbers counts as a loss.
  virtual Status read(const Lines& out) = 0;
  // From any thread, between start() and stop(). While set, read() must not wait.
  virtual void set_cancelled(bool /*cancelled*/) {}
  // If the plan allows it: the next line is the one that holds that time.
  virtual void seek(uint64_t /*time_ns*/) {}

  // Ends each warning of lost lines. Asked after start().
  virtual std::string loss_advice() const { return {}; }

 protected:
  GstElement* element() const { return element_; }

 private:
  GstElement* element_;
};

struct SourceStats {
  uint64_t delivered = 0;
  uint64_t lost = 0;
  // Lines delivered in each second of real time, from the first buffer to the latest.
  double line_rate_hz = 0;
};

}  // namespace linescan

struct GstLineSource {
  GstPushSrc parent;
  linescan::SourceDriver* driver;
};

// A subclass adds the template "src", and sets `create`.
struct GstLineSourceClass {
  GstPushSrcClass parent_class;
  std::unique_ptr<linescan::LineSource> (*create)(GstElement* element);
};

#define GST_TYPE_LINE_SOURCE (gst_line_source_get_type())
GType gst_line_source_get_type();

// The object that `create` made, for action signals and read-only properties.
linescan::LineSource& gst_line_source_get_source(GstElement* element);
// From any thread. The counts last until the next start.
linescan::SourceStats gst_line_source_get_stats(GstElement* element);
