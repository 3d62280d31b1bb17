// SPDX-License-Identifier: LGPL-2.1-or-later
// What the elements with a sink pad and a source pad of their own share.
#pragma once

#include <gst/gst.h>

#include "gst/common/owners.h"

namespace linescan {

// From the template of that name. The element owns the pad.
inline GstPad* add_pad(GstElement* element, const GstElementClass* element_class,
                       const char* name) {
  GstPad* const pad = gst_pad_new_from_template(
      gst_element_class_get_pad_template(const_cast<GstElementClass*>(element_class), name), name);
  gst_element_add_pad(element, pad);
  return pad;
}

// Hands the pad's buffers to chain(), and its events to sink_event(), of `ReceiverOf(element)`.
template <auto ReceiverOf>
void receive_on(GstPad* sink_pad) {
  gst_pad_set_chain_function(sink_pad, [](GstPad*, GstObject* parent, GstBuffer* buffer) {
    return ReceiverOf(parent).chain(BufferPtr(buffer));
  });
  gst_pad_set_event_function(sink_pad, [](GstPad*, GstObject* parent, GstEvent* event) -> gboolean {
    return ReceiverOf(parent).sink_event(EventPtr(event));
  });
}

// Sends an event on. An element that stops deactivates its source pad first, and upstream would
// take the refusal of a sticky event in that moment for an error.
inline bool forward_event(GstPad* sink_pad, GstElement* element, EventPtr event) {
  const bool is_sticky = GST_EVENT_IS_STICKY(event.get());
  if (gst_pad_event_default(sink_pad, GST_OBJECT(element), event.release()))
    return true;
  const ObjectPtr<GstPad> src_pad(gst_element_get_static_pad(element, "src"));
  return is_sticky && !gst_pad_is_active(src_pad.get());
}

// Answers with upstream's latency and the element's own.
inline bool answer_latency(GstPad* sink_pad, GstQuery* query, GstClockTime own) {
  if (!gst_pad_peer_query(sink_pad, query))
    return false;
  gboolean live = FALSE;
  GstClockTime min = 0;
  GstClockTime max = 0;
  gst_query_parse_latency(query, &live, &min, &max);
  gst_query_set_latency(query, live, min + own, GST_CLOCK_TIME_IS_VALID(max) ? max + own : max);
  return true;
}

}  // namespace linescan
