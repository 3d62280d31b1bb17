// SPDX-License-Identifier: LGPL-2.1-or-later
// The base class of the filters and the assembler.
//
// GstBaseTransform does not serve here: it sends new caps as soon as they arrive, ahead of the rows
// that a filter still holds, and it ties one output size to one input size, where a last block or
// an object's frame has a height of its own.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <memory>

#include "gst/common/caps.h"
#include "gst/common/line_output.h"

namespace linescan {

class FilterDriver;

struct FilterPlan {
  enum class Work {
    passthrough,  // buffers and caps go on untouched
    transform,    // transform() gives a row for each row, in place where the format allows
    process,      // process() adds any number of rows to the output
  };

  Work work = Work::passthrough;
  // For Work::transform, the height is the input's. For Work::process, 0 leaves it to push_block().
  BlockFormat output;
  // How many input lines later than its first row a buffer can leave, for the latency query.
  double held_lines = 0;
};

// What an element does to lines. All calls come with the stream lock held or streaming stopped, and
// may throw.
class LineFilter {
 public:
  explicit LineFilter(GstElement* element) : element_(element) {}
  virtual ~LineFilter() = default;

  // READY to PAUSED, and back.
  virtual void start() {}
  virtual void stop() {}

  // A stream of another format or description begins. The one before has been drained.
  virtual void begin(const StreamFormat& /*input*/) {}
  // Called after begin(), and again in mid-stream when the height, the rate, downstream's wishes or
  // the settings change. It must keep the rows that the filter holds.
  virtual FilterPlan plan(const BlockFormat& input) = 0;
  // Asked before begin() and before each buffer. Return true to have plan() called.
  virtual bool refresh_settings() { return false; }

  // For Work::transform: asked once for each buffer, which false drops.
  virtual bool admits(std::span<const LineRecord> /*records*/) { return true; }

  // Rows come without padding, and without a loss among them. `out` may be the memory of `in`, and
  // has the same records.
  virtual void transform(const ConstLines& /*in*/, const Lines& /*out*/) {}
  virtual void process(const ConstLines& /*in*/, LineOutput& /*out*/) {}

  // The next row does not follow the last; `lost` is 0 if the count is unknown. For Work::process
  // only. By default the rows so far are drained, and the next buffer is flagged DISCONT.
  virtual void interrupt(uint64_t lost, LineOutput& out);
  // Gives out what can still be made of the held rows. reset() follows.
  virtual void drain(LineOutput& /*out*/) {}
  // Forgets the held rows.
  virtual void reset() {}

 protected:
  GstElement* element() const { return element_; }
  // What downstream can take.
  CapsPtr allowed_caps() const;
  // For a thread of the filter's own: runs `work` between buffers, with the stream lock held.
  void with_output(const std::function<void(LineOutput&)>& work);

 private:
  GstElement* element_;
};

// The caps fields that an element always leaves as they are, so that downstream's wishes for them
// are passed upstream.
struct KeptFields {
  bool format = true;
  bool width = true;
  bool height = true;
};

}  // namespace linescan

struct GstLineFilter {
  GstElement parent;
  linescan::FilterDriver* driver;
};

// A subclass adds the templates "sink" and "src", and sets these.
struct GstLineFilterClass {
  GstElementClass parent_class;
  std::unique_ptr<linescan::LineFilter> (*create)(GstElement* element);
  linescan::KeptFields kept;
};

#define GST_TYPE_LINE_FILTER (gst_line_filter_get_type())
GType gst_line_filter_get_type();

// The object that `create` made, for action signals and read-only properties.
linescan::LineFilter& gst_line_filter_get_filter(GstElement* element);
