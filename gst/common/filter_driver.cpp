// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/filter_driver.h"

#include <cmath>
#include <utility>

#include "gst/common/guard.h"
#include "gst/common/line_pool.h"
#include "gst/common/pads.h"

namespace linescan {
namespace {

using Work = FilterPlan::Work;

FilterDriver& driver_behind(GstObject* element) {
  return *reinterpret_cast<GstLineFilter*>(element)->driver;
}

// Sticky events that must not go downstream before the caps.
bool follows_caps(GstEvent* event) {
  return GST_EVENT_IS_STICKY(event) && GST_EVENT_TYPE(event) > GST_EVENT_CAPS &&
         GST_EVENT_TYPE(event) != GST_EVENT_EOS;
}

// Takes the pad's lock only when there is a request.
bool take_reconfigure(GstPad* pad) {
  return (g_atomic_int_get(&GST_OBJECT_FLAGS(pad)) & GST_PAD_FLAG_NEED_RECONFIGURE) &&
         gst_pad_check_reconfigure(pad);
}

// Timestamps, flags, and the metas that do not depend on the pixels or their memory.
void copy_labels(GstBuffer* from, GstBuffer* to) {
  gst_buffer_copy_into(
      to, from, static_cast<GstBufferCopyFlags>(GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS),
      0, -1);
  gpointer position = nullptr;
  while (GstMeta* const meta = gst_buffer_iterate_meta(from, &position)) {
    const gchar* const* const tags = gst_meta_api_type_get_tags(meta->info->api);
    if ((tags && *tags) || !meta->info->transform_func || meta->info == GST_LINE_SCAN_META_INFO)
      continue;
    GstMetaTransformCopy whole{FALSE, 0, static_cast<gsize>(-1)};
    meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
  }
}

// `allowed` narrowed to the values that `other` has in the kept fields.
CapsPtr constrain(const GstCaps* allowed, const GstCaps* other, const KeptFields& kept) {
  if (gst_caps_is_any(other))
    return CapsPtr(gst_caps_copy(allowed));
  CapsPtr wishes(gst_caps_new_empty());
  for (guint i = 0; i < gst_caps_get_size(other); ++i) {
    const GstStructure* const source = gst_caps_get_structure(other, i);
    for (guint j = 0; j < gst_caps_get_size(allowed); ++j) {
      const char* const media = gst_structure_get_name(gst_caps_get_structure(allowed, j));
      if (kept.format && !gst_structure_has_name(source, media))
        continue;
      GstStructure* const wish = gst_structure_new_empty(media);
      for (const auto& [name, is_kept] :
           {std::pair("format", kept.format), std::pair("width", kept.width),
            std::pair("height", kept.height)}) {
        if (is_kept && gst_structure_has_field(source, name))
          gst_structure_set_value(wish, name, gst_structure_get_value(source, name));
      }
      wishes.reset(gst_caps_merge_structure(wishes.release(), wish));
    }
  }
  return CapsPtr(gst_caps_intersect_full(wishes.get(), const_cast<GstCaps*>(allowed),
                                         GST_CAPS_INTERSECT_FIRST));
}

}  // namespace

FilterDriver::FilterDriver(GstElement* element, const GstLineFilterClass* element_class)
    : element_(element),
      kept_(element_class->kept),
      sink_pad_(add_pad(element, &element_class->parent_class, "sink")),
      src_pad_(add_pad(element, &element_class->parent_class, "src")),
      output_(src_pad_, [this] { send_held_events(); }),
      filter_(element_class->create(element)) {
  receive_on<driver_behind>(sink_pad_);
  for (GstPad* const pad : {sink_pad_, src_pad_}) {
    gst_pad_set_query_function(pad,
                               [](GstPad* asked, GstObject* parent, GstQuery* query) -> gboolean {
                                 return driver_behind(parent).query(asked, query);
                               });
  }
}

void FilterDriver::stop() {
  filter_->stop();
  // Upstream stops later, and its allocation query still reaches the inactive pad.
  const std::unique_ptr<GRecMutexLocker, Releaser<g_rec_mutex_locker_free>> stream_lock(
      g_rec_mutex_locker_new(GST_PAD_GET_STREAM_LOCK(sink_pad_)));
  reset();
  output_.stop();
  input_caps_.reset();
  input_format_.reset();
  segment_.reset();
  work_ = Work::passthrough;
  holds_events_ = false;
  latency_ = 0;
}

void FilterDriver::set_caps(GstCaps* caps) {
  const BlockFormat format = parse_caps(caps);
  if (!input_format_ || !is_same_stream(format.stream, input_format_->stream)) {
    drain();
    input_format_.reset();
    filter_->refresh_settings();
    filter_->begin(format.stream);
  }
  input_caps_.reset(gst_caps_ref(caps));
  input_format_ = format;
  make_plan();
}

void FilterDriver::make_plan() {
  FilterPlan plan = filter_->plan(*input_format_);
  if (work_ == Work::process && plan.work != Work::process)
    drain();
  work_ = plan.work;
  output_line_ = plan.output.stream.line;

  if (work_ == Work::passthrough) {
    const CapsPtr current(gst_pad_get_current_caps(src_pad_));
    if (!current || !gst_caps_is_equal(current.get(), input_caps_.get()))
      gst_pad_push_event(src_pad_, gst_event_new_caps(input_caps_.get()));
    send_held_events();
  } else {
    if (work_ == Work::transform)
      plan.output.height = input_format_->height;
    output_.set_format(plan.output, input_caps_.get());
  }

  const double rate_hz = input_format_->stream.line_rate_hz;
  const GstClockTime latency = rate_hz > 0 ? std::llround(1e9 * plan.held_lines / rate_hz) : 0;
  if (latency_.exchange(latency) != latency)
    gst_element_post_message(element_, gst_message_new_latency(GST_OBJECT(element_)));
}

void FilterDriver::send_held_events() {
  if (!std::exchange(holds_events_, false))
    return;
  gst_pad_sticky_events_foreach(
      sink_pad_,
      [](GstPad*, GstEvent** event, gpointer src_pad) -> gboolean {
        if (follows_caps(*event))
          gst_pad_push_event(GST_PAD(src_pad), gst_event_ref(*event));
        return TRUE;
      },
      src_pad_);
}

void FilterDriver::drain() {
  if (!input_format_ || work_ != Work::process)
    return;
  filter_->drain(output_);
  output_.end_block();
  filter_->reset();
}

void FilterDriver::reset() {
  filter_->reset();
  input_.reset();
  output_.discard_block();
  output_.commit();
  output_.mark_discont();
}

// Held rows must leave in the segment that their timestamps belong to.
bool FilterDriver::starts_new_timeline(GstEvent* segment_event) {
  GstSegment segment;
  gst_event_copy_segment(segment_event, &segment);
  const std::optional<GstSegment> old = std::exchange(segment_, segment);
  return old && (old->start != segment.start || old->base != segment.base ||
                 old->offset != segment.offset || old->rate != segment.rate);
}

bool FilterDriver::sink_event(EventPtr event) {
  const GstEventType type = GST_EVENT_TYPE(event.get());
  const bool handled = guard(element_, [&] {
    if (type == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event.get(), &caps);
      set_caps(caps);
    } else if (type == GST_EVENT_FLUSH_STOP) {
      reset();
    } else if (type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE ||
               (type == GST_EVENT_SEGMENT && starts_new_timeline(event.get()))) {
      drain();
      if (output_.commit() == GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR(element_, GST_FLOW_NOT_NEGOTIATED);
      reset();
    }
  });
  if (type == GST_EVENT_CAPS) {
    if (!handled)
      input_format_.reset();
    return handled;
  }
  if (type == GST_EVENT_EOS || type == GST_EVENT_GAP) {
    if (holds_events_ && type == GST_EVENT_GAP)
      return true;
    send_held_events();
  } else if (follows_caps(event.get()) && !gst_pad_has_current_caps(src_pad_)) {
    holds_events_ = true;
    return true;
  }
  return forward_event(sink_pad_, element_, std::move(event)) && handled;
}

GstFlowReturn FilterDriver::chain(BufferPtr buffer) {
  if (!input_format_)
    return GST_FLOW_NOT_NEGOTIATED;
  GstFlowReturn flow = GST_FLOW_ERROR;
  guard(element_, [&] {
    const bool downstream_changed = take_reconfigure(src_pad_);
    if (downstream_changed)
      output_.renew_pool();
    if (filter_->refresh_settings() || downstream_changed)
      make_plan();

    if (work_ == Work::passthrough) {
      input_.reset();
      flow = gst_pad_push(src_pad_, buffer.release());
      return;
    }
    input_.read(buffer.get(), *input_format_);
    if (work_ == Work::process)
      process(buffer.get());
    else if (filter_->admits(input_.records()))
      transform(std::move(buffer));
    flow = output_.commit();
  });
  return flow;
}

void FilterDriver::transform(BufferPtr buffer) {
  const LineFormat& line = input_format_->stream.line;
  const auto transform_runs = [&](const Lines& in, const Lines& out) {
    for (const Run& run : input_.runs())
      filter_->transform(in.slice(run.first, run.rows), out.slice(run.first, run.rows));
  };

  bool in_place = line == output_line_ && can_work_in_place(buffer.get(), line);
  if (in_place) {
    const MappedLines both(buffer.get(), line, input_.records(), GST_MAP_READWRITE);
    in_place = both.is_aligned();
    if (in_place)
      transform_runs(both.lines(), both.lines());
  }
  if (!in_place) {
    BufferPtr result = output_.acquire();
    if (!result)
      return;
    {
      const MappedLines in(buffer.get(), line, input_.records(), GST_MAP_READ);
      const MappedLines out(result.get(), output_line_, input_.records(), GST_MAP_WRITE);
      transform_runs(in.lines(), out.lines());
      for (size_t row = 0; row < out.lines().rows(); ++row) {
        if (input_.records()[row].is_padding())
          fill_black(output_line_, out.lines().row(row));
      }
    }
    copy_labels(buffer.get(), result.get());
    buffer = std::move(result);
  }
  write_meta(buffer.get(), input_.records());
  output_.push(std::move(buffer));
}

void FilterDriver::process(GstBuffer* buffer) {
  const MappedLines in(buffer, input_format_->stream.line, input_.records(), GST_MAP_READ);
  for (const Run& run : input_.runs()) {
    if (run.after_break)
      filter_->interrupt(run.lost, output_);
    filter_->process(in.lines().slice(run.first, run.rows), output_);
  }
}

void FilterDriver::with_output(const std::function<void(LineOutput&)>& work) {
  GST_PAD_STREAM_LOCK(sink_pad_);
  guard(element_, [&] {
    work(output_);
    // A failure downstream is sticky, so upstream learns of it with its next buffer.
    output_.commit();
  });
  GST_PAD_STREAM_UNLOCK(sink_pad_);
}

bool FilterDriver::query(GstPad* pad, GstQuery* query) {
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_CAPS:
      return query_caps(pad, query);
    case GST_QUERY_LATENCY:
      if (pad == src_pad_)
        return answer_latency(sink_pad_, query, latency_);
      break;
    case GST_QUERY_ALLOCATION:
      // A serialised query, so the stream lock is held.
      if (pad == sink_pad_ && work_ == Work::passthrough && input_format_)
        return gst_pad_peer_query(src_pad_, query);
      return pad == sink_pad_ && propose_allocation(query);
    default:
      break;
  }
  return gst_pad_query_default(pad, GST_OBJECT(element_), query);
}

bool FilterDriver::query_caps(GstPad* pad, GstQuery* query) const {
  GstPad* const other_pad = pad == sink_pad_ ? src_pad_ : sink_pad_;
  const CapsPtr other_template(gst_pad_get_pad_template_caps(other_pad));
  const CapsPtr other(gst_pad_peer_query_caps(other_pad, other_template.get()));
  const CapsPtr allowed(gst_pad_get_pad_template_caps(pad));
  CapsPtr result = constrain(allowed.get(), other.get(), kept_);

  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  if (filter)
    result.reset(gst_caps_intersect_full(filter, result.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, result.get());
  return true;
}

}  // namespace linescan
