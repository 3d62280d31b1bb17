// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <optional>

#include "gst/common/owners.h"

namespace linescan {

// Sends the segments that make the sender's timestamps play from now on.
class ReceiverTimeline {
 public:
  ReceiverTimeline(GstElement* element, GstPad* sink_pad, GstPad* src_pad)
      : element_(element), sink_pad_(sink_pad), src_pad_(src_pad) {}

  void set_upstream_segment(EventPtr event) { upstream_segment_ = std::move(event); }
  void set_upstream_time(GstClockTime pts) { upstream_pts_ = pts; }

  // Straight behind linestreamenc, packets still bear their lines' times, and its segment holds.
  void note_packet(GstClockTime pts) {
    const GstSegment* segment = nullptr;
    if (!upstream_segment_ || pts != upstream_pts_ || !GST_CLOCK_TIME_IS_VALID(pts))
      return;
    gst_event_parse_segment(upstream_segment_.get(), &segment);
    if (segment->format != GST_FORMAT_TIME)
      return;
    segment_ = *segment;
    end_ = GST_CLOCK_TIME_NONE;
    gst_pad_push_event(src_pad_, upstream_segment_.release());
  }

  // Call before sending lines, with their time.
  void advance(GstClockTime pts, GstClockTime duration, bool discont) {
    const bool timed = GST_CLOCK_TIME_IS_VALID(pts);
    if (!segment_ || (timed && discont && GST_CLOCK_TIME_IS_VALID(end_) && pts < last_pts_))
      start_segment(timed ? pts : 0);
    if (timed) {
      last_pts_ = pts;
      end_ = pts + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0);
    }
  }

  void reset() { *this = ReceiverTimeline(element_, sink_pad_, src_pad_); }

 private:
  void start_segment(GstClockTime start) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.start = segment.time = segment.position = start;
    for (const GstClockTime base :
         {segment_ ? gst_segment_to_running_time(&*segment_, GST_FORMAT_TIME, end_) : 0,
          arrival_time()}) {
      if (GST_CLOCK_TIME_IS_VALID(base))
        segment.base = std::max(segment.base, base);
    }
    GstEvent* const event = gst_event_new_segment(&segment);
    if (const EventPtr upstream = std::move(upstream_segment_))
      gst_event_set_seqnum(event, gst_event_get_seqnum(upstream.get()));
    segment_ = segment;
    gst_pad_push_event(src_pad_, event);
  }

  // Behind a live source the clock has been running while the sender was silent.
  GstClockTime arrival_time() const {
    const QueryPtr query(gst_query_new_latency());
    gboolean live = FALSE;
    if (gst_pad_peer_query(sink_pad_, query.get()))
      gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
    return live ? gst_element_get_current_running_time(element_) : 0;
  }

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  EventPtr upstream_segment_;
  GstClockTime upstream_pts_ = GST_CLOCK_TIME_NONE;
  std::optional<GstSegment> segment_;
  GstClockTime last_pts_ = 0;
  GstClockTime end_ = GST_CLOCK_TIME_NONE;
};

}  // namespace linescan
