// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/line_source.h"

#include "gst/common/guard.h"
#include "gst/common/line_pool.h"
#include "gst/common/source_driver.h"

namespace linescan {
namespace {

GstBaseSrcClass* parent_class = nullptr;

SourceDriver& source_driver_of(gpointer element) {
  return *static_cast<GstLineSource*>(element)->driver;
}

// GstBaseSrc decides whether to preroll before it calls start(), and only the opened source knows
// whether it is live.
GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  SourceDriver& driver = source_driver_of(element);
  const bool starts = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  GstStateChangeReturn result = GST_STATE_CHANGE_FAILURE;
  if (!starts || guard(element, [&] { driver.start(); }))
    result = GST_ELEMENT_CLASS(parent_class)->change_state(element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (starts && result == GST_STATE_CHANGE_FAILURE))
    guard(element, [&] { driver.stop(); });
  return result;
}

// GstBaseSrc would end the stream at once, without the rows of a block that is not yet full.
gboolean send_event(GstElement* element, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS &&
      gst_pad_get_task_state(GST_BASE_SRC_PAD(element)) == GST_TASK_STARTED &&
      source_driver_of(element).end_after_block()) {
    gst_event_unref(event);
    return TRUE;
  }
  return GST_ELEMENT_CLASS(parent_class)->send_event(element, event);
}

GstCaps* get_caps(GstBaseSrc* base, GstCaps* filter) {
  CapsPtr caps(gst_pad_get_pad_template_caps(GST_BASE_SRC_PAD(base)));
  guard(GST_ELEMENT_CAST(base), [&] {
    if (const auto plan = source_driver_of(base).plan())
      caps = make_caps(plan->format);
  });
  return filter ? gst_caps_intersect_full(filter, caps.get(), GST_CAPS_INTERSECT_FIRST)
                : caps.release();
}

gboolean negotiate(GstBaseSrc* base) {
  return guard(GST_ELEMENT_CAST(base), [&] { source_driver_of(base).negotiate(); }) &&
         gst_pad_has_current_caps(GST_BASE_SRC_PAD(base));
}

gboolean decide_allocation(GstBaseSrc* base, GstQuery* query) {
  return guard(GST_ELEMENT_CAST(base), [&] {
    const size_t bytes = source_driver_of(base).plan().value().format.bytes();
    const ObjectPtr<GstBufferPool> pool = choose_pool(query, bytes);
    if (gst_query_get_n_allocation_pools(query) > 0)
      gst_query_set_nth_allocation_pool(query, 0, pool.get(), bytes, 0, 0);
    else
      gst_query_add_allocation_pool(query, pool.get(), bytes, 0, 0);
  });
}

void answer_latency(const SourcePlan& plan, GstQuery* query) {
  const double rate_hz = plan.format.stream.line_rate_hz;
  const auto time_of = [&](size_t lines) {
    return rate_hz > 0 ? static_cast<GstClockTime>(1e9 * static_cast<double>(lines) / rate_hz) : 0;
  };
  const GstClockTime least = plan.line_latency_ns + time_of(plan.format.height - 1);
  gst_query_set_latency(query, TRUE, least,
                        rate_hz > 0 ? least + time_of(plan.buffered_lines) : GST_CLOCK_TIME_NONE);
}

bool answer(const SourcePlan& plan, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
    if (plan.is_live)
      answer_latency(plan, query);
    return plan.is_live;
  }
  GstFormat format = GST_FORMAT_UNDEFINED;
  gst_query_parse_duration(query, &format, nullptr);
  if (format != GST_FORMAT_TIME || !plan.duration_ns)
    return false;
  gst_query_set_duration(query, format, static_cast<gint64>(*plan.duration_ns));
  return true;
}

gboolean query(GstBaseSrc* base, GstQuery* query) {
  bool answered = false;
  if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY || GST_QUERY_TYPE(query) == GST_QUERY_DURATION) {
    guard(GST_ELEMENT_CAST(base), [&] {
      const auto plan = source_driver_of(base).plan();
      answered = plan && answer(*plan, query);
    });
  }
  return answered || parent_class->query(base, query);
}

gboolean is_seekable(GstBaseSrc* base) {
  bool seekable = false;
  guard(GST_ELEMENT_CAST(base),
        [&] { seekable = source_driver_of(base).plan().value_or(SourcePlan{}).is_seekable; });
  return seekable;
}

gboolean do_seek(GstBaseSrc* base, GstSegment* segment) {
  if (!is_seekable(base))
    return parent_class->do_seek(base, segment);
  segment->time = segment->start;
  return segment->rate > 0 &&
         guard(GST_ELEMENT_CAST(base), [&] { source_driver_of(base).seek(segment->position); });
}

gboolean unlock(GstBaseSrc* base) {
  source_driver_of(base).set_unlocked(true);
  return TRUE;
}

gboolean unlock_stop(GstBaseSrc* base) {
  source_driver_of(base).set_unlocked(false);
  return TRUE;
}

GstFlowReturn create(GstPushSrc* source, GstBuffer** buffer) {
  GstFlowReturn flow = GST_FLOW_ERROR;
  guard(GST_ELEMENT_CAST(source), [&] { flow = source_driver_of(source).create(buffer); });
  return flow;
}

void finalize(GObject* object) {
  delete reinterpret_cast<GstLineSource*>(object)->driver;
  G_OBJECT_CLASS(parent_class)->finalize(object);
}

// Not G_DEFINE_TYPE, whose init function is not told the subclass.
void instance_init(GTypeInstance* instance, gpointer subclass) {
  GstBaseSrc* const base = GST_BASE_SRC_CAST(instance);
  gst_base_src_set_format(base, GST_FORMAT_TIME);
  reinterpret_cast<GstLineSource*>(instance)->driver = new SourceDriver(
      base, static_cast<GstLineSourceClass*>(subclass)->create(GST_ELEMENT_CAST(instance)));
}

void class_init(gpointer klass, gpointer /*data*/) {
  parent_class = static_cast<GstBaseSrcClass*>(g_type_class_peek_parent(klass));
  G_OBJECT_CLASS(klass)->finalize = finalize;
  GST_ELEMENT_CLASS(klass)->change_state = change_state;
  GST_ELEMENT_CLASS(klass)->send_event = send_event;
  auto* const base_class = GST_BASE_SRC_CLASS(klass);
  base_class->get_caps = get_caps;
  base_class->negotiate = negotiate;
  base_class->decide_allocation = decide_allocation;
  base_class->query = query;
  base_class->is_seekable = is_seekable;
  base_class->do_seek = do_seek;
  base_class->unlock = unlock;
  base_class->unlock_stop = unlock_stop;
  GST_PUSH_SRC_CLASS(klass)->create = create;
}

}  // namespace
}  // namespace linescan

GType gst_line_source_get_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_PUSH_SRC, "GstLineSource", sizeof(GstLineSourceClass), linescan::class_init,
      sizeof(GstLineSource), linescan::instance_init, G_TYPE_FLAG_ABSTRACT);
  return type;
}

linescan::LineSource& gst_line_source_get_source(GstElement* element) {
  return linescan::source_driver_of(element).source();
}

linescan::SourceStats gst_line_source_get_stats(GstElement* element) {
  return linescan::source_driver_of(element).stats();
}
