// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/filter.h"

#include <cmath>
#include <utility>

namespace linescan {
namespace {

using Work = StageSetup::Work;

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
void copy_metadata(GstBuffer* from, GstBuffer* to) {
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

void Filter::stop() {
  // Upstream stops later, and its allocation query still reaches the inactive pad.
  const auto lock = lock_stream();
  state_ = {};
  input_.reset();
  output_.stop();
  set_latency(0);
}

void Filter::set_caps(GstCaps* caps) {
  const std::optional<BlockFormat> old = std::exchange(state_.input, {});
  const BlockFormat format = parse_caps(caps);
  if (!old || !is_same_stream(format.stream, old->stream)) {
    drain();
    refresh_settings();
    if (!state_.stage || !state_.stage->change_stream(format.stream))
      state_.stage = create_stage(format.stream, {*this, output_});
  }
  state_.input_caps.reset(gst_caps_ref(caps));
  configure(format);
  state_.input = format;
}

void Filter::configure(const BlockFormat& input) {
  const StageSetup setup = state_.stage->configure(input);
  if (setup.work != Work::process)
    drain();
  state_.setup = setup;
  constexpr std::array names{"passing buffers through", "transforming rows", "processing rows"};
  LINESCAN_ELEMENT_LOG(*this, DEBUG, "%s, and holding %g", names[static_cast<size_t>(setup.work)],
                       setup.held_rows);

  if (setup.work == Work::passthrough) {
    output_.send_caps(state_.input_caps.get());
  } else {
    output_.copy_other_fields(state_.input_caps.get());
    output_.set_format(setup.output);
  }
  const double rate_hz = input.stream.line_rate_hz;
  set_latency(rate_hz > 0 ? std::llround(1e9 * setup.held_rows / rate_hz) : 0);
}

void Filter::apply_settings() {
  if (state_.input && state_.has_rows && refresh_settings())
    configure(*state_.input);
}

void Filter::send_held_events() {
  if (!std::exchange(state_.holds_events, false))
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

void Filter::drain() {
  if (std::exchange(state_.has_rows, false)) {
    state_.stage->drain();
    output_.end_block({});
    state_.stage->reset();
  }
}

void Filter::reset() {
  if (state_.stage)
    state_.stage->reset();
  state_.has_rows = false;
  input_.reset();
  output_.reset();
}

// Held rows must leave in the segment that their timestamps belong to.
bool Filter::starts_new_timeline(GstEvent* segment_event) {
  GstSegment segment;
  gst_event_copy_segment(segment_event, &segment);
  const std::optional<GstSegment> old = std::exchange(state_.segment, segment);
  return old && (old->start != segment.start || old->base != segment.base ||
                 old->offset != segment.offset || old->rate != segment.rate);
}

bool Filter::sink_event(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_CAPS) {
    GstCaps* caps = nullptr;
    gst_event_parse_caps(event, &caps);
    set_caps(caps);
    return false;
  }
  if (type == GST_EVENT_FLUSH_STOP) {
    reset();
  } else if (type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE ||
             (type == GST_EVENT_SEGMENT && starts_new_timeline(event))) {
    apply_settings();
    drain();
    if (output_.commit() == GST_FLOW_NOT_NEGOTIATED)
      GST_ELEMENT_FLOW_ERROR(get(), GST_FLOW_NOT_NEGOTIATED);
    reset();
  }

  if (type == GST_EVENT_EOS) {
    send_held_events();
  } else if (follows_caps(event) && !gst_pad_has_current_caps(src_pad_)) {
    state_.holds_events = true;
    return false;
  }
  return type != GST_EVENT_GAP || !state_.holds_events;
}

GstFlowReturn Filter::chain(BufferPtr buffer) {
  if (!state_.input)
    return GST_FLOW_NOT_NEGOTIATED;
  const bool downstream_changed = take_reconfigure(src_pad_);
  if (downstream_changed)
    output_.renew_pool();
  if (refresh_settings() || downstream_changed || state_.stage->is_stale())
    configure(*state_.input);

  if (state_.setup.work == Work::passthrough) {
    input_.reset();
    return gst_pad_push(src_pad_, buffer.release());
  }
  input_.read(buffer.get(), *state_.input);
  if (state_.setup.work == Work::process)
    process(buffer.get());
  else if (!state_.stage->should_drop(input_.records()))
    transform(std::move(buffer));
  return output_.commit();
}

void Filter::transform(BufferPtr buffer) {
  const LineFormat& line = state_.input->stream.line;
  const LineFormat& output_line = state_.setup.output.stream.line;
  const auto transform_runs = [&](const Lines& in, const Lines& out) {
    for (const Run& run : input_.runs())
      state_.stage->transform(in.slice(run.first, run.rows), out.slice(run.first, run.rows));
  };

  bool in_place = line == output_line && can_work_in_place(buffer.get(), line);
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
      const MappedLines out(result.get(), output_line, input_.records(), GST_MAP_WRITE);
      transform_runs(in.lines(), out.lines());
      for (size_t row = 0; row < out.lines().rows(); ++row) {
        if (input_.records()[row].is_padding())
          fill_black(output_line, out.lines().row(row));
      }
    }
    copy_metadata(buffer.get(), result.get());
    buffer = std::move(result);
  }
  write_meta(buffer.get(), input_.records());
  output_.push(std::move(buffer));
}

void Filter::process(GstBuffer* buffer) {
  const MappedLines in(buffer, state_.input->stream.line, input_.records(), GST_MAP_READ);
  state_.has_rows = true;
  try {
    for (const Run& run : input_.runs()) {
      if (run.after_break) {
        LINESCAN_ELEMENT_LOG(*this, DEBUG, "a break of %" G_GUINT64_FORMAT " lines", run.lost);
        state_.stage->interrupt(run.lost);
      }
      state_.stage->process(in.lines().slice(run.first, run.rows));
    }
  } catch (...) {
    // The stage may have borrowed rows, which are about to go.
    state_.stage->reset();
    throw;
  }
}

bool Filter::query(GstPad* pad, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS)
    return query_caps(pad, query);
  if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION && pad == sink_pad_ && state_.input &&
      state_.setup.work == Work::passthrough)
    return gst_pad_peer_query(src_pad_, query);
  return PadElement::query(pad, query);
}

bool Filter::query_caps(GstPad* pad, GstQuery* query) const {
  GstPad* const other_pad = pad == sink_pad_ ? src_pad_ : sink_pad_;
  const CapsPtr other_template(gst_pad_get_pad_template_caps(other_pad));
  const CapsPtr other(gst_pad_peer_query_caps(other_pad, other_template.get()));
  const CapsPtr allowed(gst_pad_get_pad_template_caps(pad));
  CapsPtr result = constrain(allowed.get(), other.get(), info().kept);

  GstCaps* filter = nullptr;
  gst_query_parse_caps(query, &filter);
  if (filter)
    result.reset(gst_caps_intersect_full(filter, result.get(), GST_CAPS_INTERSECT_FIRST));
  gst_query_set_caps_result(query, result.get());
  return true;
}

}  // namespace linescan
