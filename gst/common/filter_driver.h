// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs a LineFilter between two pads: negotiation, events, queries and buffers.
#pragma once

#include <atomic>
#include <optional>

#include "gst/common/line_filter.h"
#include "gst/common/line_input.h"

namespace linescan {

class FilterDriver {
 public:
  FilterDriver(GstElement* element, const GstLineFilterClass* element_class);

  LineFilter& filter() { return *filter_; }
  GstPad* src_pad() const { return src_pad_; }

  void stop();
  GstFlowReturn chain(BufferPtr buffer);
  bool sink_event(EventPtr event);
  bool query(GstPad* pad, GstQuery* query);
  void with_output(const std::function<void(LineOutput&)>& work);

 private:
  void set_caps(GstCaps* caps);
  void make_plan();
  void send_held_events();
  void drain();
  void reset();
  bool starts_new_timeline(GstEvent* segment_event);

  void transform(BufferPtr buffer);
  void process(GstBuffer* buffer);

  bool query_caps(GstPad* pad, GstQuery* query) const;

  GstElement* element_;
  KeptFields kept_;
  GstPad* sink_pad_;
  GstPad* src_pad_;

  // Under the sink pad's stream lock.
  CapsPtr input_caps_;
  std::optional<BlockFormat> input_format_;
  std::optional<GstSegment> segment_;
  FilterPlan::Work work_ = FilterPlan::Work::passthrough;
  LineFormat output_line_;
  bool holds_events_ = false;
  LineInput input_;
  LineOutput output_;

  std::atomic<GstClockTime> latency_ = 0;
  // Last, so that a thread of the filter ends before the rest goes.
  std::unique_ptr<LineFilter> filter_;
};

}  // namespace linescan
