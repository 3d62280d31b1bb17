// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/line_filter.h"

#include "gst/common/filter_driver.h"
#include "gst/common/guard.h"

namespace linescan {
namespace {

GstElementClass* filter_parent_class = nullptr;

FilterDriver& driver_of(GstElement* element) {
  return *reinterpret_cast<GstLineFilter*>(element)->driver;
}

GstStateChangeReturn filter_change_state(GstElement* element, GstStateChange transition) {
  FilterDriver& driver = driver_of(element);
  const bool starts = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
  if (starts && !guard(element, [&] { driver.filter().start(); }))
    return GST_STATE_CHANGE_FAILURE;
  const GstStateChangeReturn result = filter_parent_class->change_state(element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
      (starts && result == GST_STATE_CHANGE_FAILURE))
    guard(element, [&] { driver.stop(); });
  return result;
}

void filter_finalize(GObject* object) {
  delete reinterpret_cast<GstLineFilter*>(object)->driver;
  G_OBJECT_CLASS(filter_parent_class)->finalize(object);
}

// Not G_DEFINE_TYPE, whose init function is not told the subclass.
void filter_instance_init(GTypeInstance* instance, gpointer subclass) {
  reinterpret_cast<GstLineFilter*>(instance)->driver =
      new FilterDriver(GST_ELEMENT_CAST(instance), static_cast<GstLineFilterClass*>(subclass));
}

void filter_class_init(gpointer klass, gpointer /*data*/) {
  filter_parent_class = GST_ELEMENT_CLASS(g_type_class_peek_parent(klass));
  G_OBJECT_CLASS(klass)->finalize = filter_finalize;
  GST_ELEMENT_CLASS(klass)->change_state = filter_change_state;
  static_cast<GstLineFilterClass*>(klass)->kept = {};
}

}  // namespace

void LineFilter::interrupt(uint64_t /*lost*/, LineOutput& out) {
  drain(out);
  reset();
  out.end_block();
  out.mark_discont();
}

CapsPtr LineFilter::allowed_caps() const {
  GstPad* const pad = driver_of(element_).src_pad();
  const CapsPtr own(gst_pad_get_pad_template_caps(pad));
  return CapsPtr(gst_pad_peer_query_caps(pad, own.get()));
}

void LineFilter::with_output(const std::function<void(LineOutput&)>& work) {
  driver_of(element_).with_output(work);
}

}  // namespace linescan

GType gst_line_filter_get_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_ELEMENT, "GstLineFilter", sizeof(GstLineFilterClass), linescan::filter_class_init,
      sizeof(GstLineFilter), linescan::filter_instance_init, G_TYPE_FLAG_ABSTRACT);
  return type;
}

linescan::LineFilter& gst_line_filter_get_filter(GstElement* element) {
  return linescan::driver_of(element).filter();
}
