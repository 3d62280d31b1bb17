// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/source.h"

#include <algorithm>
#include <utility>

namespace linescan {
namespace {

// Calls `work(source)` for a virtual function of GstBaseSrc. Returns `failure` if that throws.
template <typename Result, typename Work>
Result with_source(gpointer element, Result failure, Work&& work) {
  guard(GST_ELEMENT_CAST(element), [&] { failure = work(Element::of<Source>(element)); });
  return failure;
}

}  // namespace

Source::Source(GstElement* element)
    : Element(element), output_(*this, GST_BASE_SRC_PAD(element), {}, [this](BufferPtr buffer) {
        finished_ = std::move(buffer);
      }) {
  gst_base_src_set_format(base(), GST_FORMAT_TIME);
}

void Source::start() {
  Element::start();
  SourceSetup setup = open();
  check_block_size(setup.format.stream.line, setup.format.height);
  losses_.emplace(Tally::of_lost_lines(*this, setup.loss_advice));
  position_ = {.next_line = 0};
  gst_base_src_set_live(base(), setup.is_live);

  const std::lock_guard lock(mutex_);
  setup_ = std::move(setup);
  unlocked_ = false;
  end_asked_ = false;
}

void Source::stop() {
  {
    const std::lock_guard lock(mutex_);
    setup_.reset();
  }
  if (losses_)
    losses_->flush();
  output_.stop();
  close();
}

std::optional<SourceSetup> Source::setup() const {
  const std::lock_guard lock(mutex_);
  return setup_;
}

void Source::set_unlocked(bool unlocked) {
  const std::lock_guard lock(mutex_);
  unlocked_ = unlocked;
  if (setup_)
    set_cancelled(unlocked_ || end_asked_);
}

// GstBaseSrc would end the stream at once, without the rows of a block that is not yet full.
bool Source::end_after_block() {
  if (gst_pad_get_task_state(GST_BASE_SRC_PAD(base())) != GST_TASK_STARTED)
    return false;
  const std::lock_guard lock(mutex_);
  if (!setup_ || setup_->format.height == 1)
    return false;
  end_asked_ = true;
  set_cancelled(true);
  return true;
}

bool Source::answer(GstQuery* query) const {
  const bool asks_latency = GST_QUERY_TYPE(query) == GST_QUERY_LATENCY;
  const auto source =
      asks_latency || GST_QUERY_TYPE(query) == GST_QUERY_DURATION ? setup() : std::nullopt;
  if (!source || (asks_latency && !source->is_live))
    return false;
  if (asks_latency) {
    const double rate_hz = source->format.stream.line_rate_hz;
    const auto time_of = [&](size_t lines) {
      return rate_hz > 0 ? static_cast<GstClockTime>(1e9 * static_cast<double>(lines) / rate_hz)
                         : 0;
    };
    const GstClockTime least = source->line_latency_ns + time_of(source->format.height - 1);
    gst_query_set_latency(
        query, TRUE, least,
        rate_hz > 0 ? least + time_of(source->buffered_lines) : GST_CLOCK_TIME_NONE);
    return true;
  }
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_query_parse_duration(query, &format, nullptr);
  if (format != GST_FORMAT_TIME || !source->duration_ns)
    return false;
  gst_query_set_duration(query, format, static_cast<gint64>(*source->duration_ns));
  return true;
}

bool Source::do_seek(GstSegment* segment) {
  if (!setup_->is_seekable)
    return parent_class_of<GstBaseSrcClass>(get())->do_seek(base(), segment);
  if (segment->rate < 0)
    return false;
  segment->time = segment->start;
  seek(segment->position);
  position_ = {};
  output_.reset();
  return true;
}

// A device counts from its start. The pipeline's time stands still in a pause, and must not go back
// for the lines that were exposed meanwhile.
void Source::to_running_time(LineRecord& record) {
  if (record.pts_ns == unknown_time || !GST_CLOCK_TIME_IS_VALID(*position_.clock_at_first_read))
    return;
  const GstClockTime on_clock = *position_.clock_at_first_read + record.pts_ns;
  const GstClockTime base_time = gst_element_get_base_time(get());
  position_.last_pts_ns = std::max(position_.last_pts_ns, on_clock - std::min(on_clock, base_time));
  record.pts_ns = position_.last_pts_ns;
}

// A longer exposure makes the lines later than the pipeline was told.
void Source::follow_latency(const LineRecord& record) {
  const double exposure_us =
      *std::max_element(record.exposure_us.begin(), record.exposure_us.end());
  const uint64_t latency_ns = static_cast<uint64_t>(1e3 * exposure_us) +
                              (record.duration_ns == unknown_time ? 0 : record.duration_ns);
  if (latency_ns <= setup_->line_latency_ns + GST_MSECOND)
    return;
  {
    const std::lock_guard lock(mutex_);
    setup_->line_latency_ns = latency_ns;
  }
  post_latency();
}

// Until the block is full, or has to end.
GstFlowReturn Source::read_rows() {
  if (const auto held = std::exchange(position_.held_row, {})) {
    output_.mark_break();
    copy_lines(held->lines(), output_.next_row());
    if (!output_.block())
      position_.held_row = held;
    output_.keep_row();
  }
  if (setup_->is_live && !position_.clock_at_first_read)
    position_.clock_at_first_read = gst_element_get_current_clock_time(get());

  while (!output_.is_full()) {
    const Lines row = output_.next_row();
    if (!output_.block())
      return output_.commit();
    LineRecord& record = row.records[0] = {};
    if (const Status status = read(row); status != Status::line) {
      const std::lock_guard lock(mutex_);
      position_.has_ended = status == Status::end || end_asked_;
      return position_.has_ended ? GST_FLOW_OK : GST_FLOW_FLUSHING;
    }
    if (setup_->is_live) {
      to_running_time(record);
      follow_latency(record);
    }
    const uint64_t lost = record.line_number - position_.next_line.value_or(record.line_number);
    position_.next_line = record.line_number + 1;
    if (lost > 0) {
      losses_->add(lost);
      if (!output_.records().empty()) {
        copy_lines(row, position_.held_row.emplace(row.format, 1).lines());
        break;
      }
      output_.mark_break();
    }
    output_.keep_row();
  }
  return GST_FLOW_OK;
}

void Source::count_delivered(size_t rows) {
  const int64_t now_us = g_get_monotonic_time();
  const uint64_t delivered = delivered_ += rows;
  if (delivered == rows) {
    first_buffer_us_ = now_us;
    first_buffer_rows_ = rows;
  } else if (now_us > first_buffer_us_) {
    line_rate_hz_.store(1e6 * static_cast<double>(delivered - first_buffer_rows_) /
                            static_cast<double>(now_us - first_buffer_us_),
                        std::memory_order_relaxed);
  }
}

// An application stops the pipeline as soon as it hears of an error, and takes an earlier EOS for
// success. So the filters are drained by another event, and the query returns when every queue is
// empty.
void Source::end_stream() {
  losses_->flush();
  if (!position_.failure)
    return;
  if (delivered_ > 0) {
    GstPad* const pad = GST_BASE_SRC_PAD(base());
    gst_pad_push_event(pad, gst_event_new_segment_done(GST_FORMAT_TIME, -1));
    gst_pad_peer_query(pad, QueryPtr(gst_query_new_drain()).get());
  }
  guard(get(), [&] { std::rethrow_exception(std::exchange(position_.failure, nullptr)); });
}

GstFlowReturn Source::create(GstBuffer** buffer) {
  try {
    if (const GstFlowReturn flow = position_.has_ended ? GST_FLOW_OK : read_rows();
        flow != GST_FLOW_OK)
      return flow;
  } catch (...) {
    position_.failure = std::current_exception();
    position_.has_ended = true;
  }
  if (output_.records().empty()) {
    end_stream();
    return GST_FLOW_EOS;
  }
  count_delivered(output_.records().size());
  output_.end_block({});
  *buffer = finished_.release();
  return GST_FLOW_OK;
}

void Source::init_class(gpointer element_class) {
  GST_ELEMENT_CLASS(element_class)->send_event = [](GstElement* element,
                                                    GstEvent* event) -> gboolean {
    if (GST_EVENT_TYPE(event) != GST_EVENT_EOS || !of<Source>(element).end_after_block())
      return parent_class_of<GstElementClass>(element)->send_event(element, event);
    gst_event_unref(event);
    return TRUE;
  };
  GstBaseSrcClass* const klass = GST_BASE_SRC_CLASS(element_class);
  klass->get_caps = [](GstBaseSrc* base, GstCaps* filter) {
    return with_source<GstCaps*>(base, nullptr, [&](Source& self) {
      const auto setup = self.setup();
      CapsPtr caps = setup ? make_caps(setup->format)
                           : CapsPtr(gst_pad_get_pad_template_caps(GST_BASE_SRC_PAD(base)));
      return filter ? gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST)
                    : caps.release();
    });
  };
  klass->negotiate = [](GstBaseSrc* base) {
    return with_source(base, FALSE, [&](Source& self) {
      self.output_.set_format(self.setup_->format);
      return gst_pad_has_current_caps(GST_BASE_SRC_PAD(base));
    });
  };
  // The base class is told of the pool, so that it ends a wait for a buffer when it flushes.
  klass->decide_allocation = [](GstBaseSrc* base, GstQuery* query) {
    return with_source(base, FALSE, [&](Source& self) {
      GstBufferPool* const pool = self.output_.choose_pool(query);
      while (gst_query_get_n_allocation_pools(query) > 0)
        gst_query_remove_nth_allocation_pool(query, 0);
      gst_query_add_allocation_pool(query, pool, self.setup_->format.bytes(), 0, 0);
      return TRUE;
    });
  };
  klass->query = [](GstBaseSrc* base, GstQuery* query) -> gboolean {
    return with_source(base, false, [&](Source& self) { return self.answer(query); }) ||
           parent_class_of<GstBaseSrcClass>(base)->query(base, query);
  };
  klass->is_seekable = [](GstBaseSrc* base) {
    return with_source(
        base, FALSE, [](Source& self) { return self.setup().value_or(SourceSetup{}).is_seekable; });
  };
  klass->do_seek = [](GstBaseSrc* base, GstSegment* segment) {
    return with_source(base, FALSE, [&](Source& self) { return self.do_seek(segment); });
  };
  klass->unlock = [](GstBaseSrc* base) -> gboolean {
    of<Source>(base).set_unlocked(true);
    return TRUE;
  };
  klass->unlock_stop = [](GstBaseSrc* base) -> gboolean {
    of<Source>(base).set_unlocked(false);
    return TRUE;
  };
  GST_PUSH_SRC_CLASS(klass)->create = [](GstPushSrc* base, GstBuffer** buffer) {
    return with_source(base, GST_FLOW_ERROR, [&](Source& self) { return self.create(buffer); });
  };
}

}  // namespace linescan
