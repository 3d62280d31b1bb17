// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/properties.h"

#include <algorithm>

#include "core/text.h"
#include "gst/common/guard.h"

namespace linescan::detail {
namespace {

GQuark accessors_quark() {
  return g_quark_from_static_string("linescan-accessors");
}

const Accessors& accessors_of(GParamSpec* spec) {
  return *static_cast<const Accessors*>(g_param_spec_get_qdata(spec, accessors_quark()));
}

GParamFlags flags_of(const PropertyName& name) {
  return static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
                                  static_cast<int>(name.until));
}

bool is_streaming(GstElement* element) {
  GST_OBJECT_LOCK(element);
  const GstState state = std::max(GST_STATE(element), GST_STATE_NEXT(element));
  GST_OBJECT_UNLOCK(element);
  return state > GST_STATE_READY;
}

void set_property(GObject* object, guint /*id*/, const GValue* value, GParamSpec* spec) {
  GstElement* const element = GST_ELEMENT(object);
  guard(element, [&] {
    if ((spec->flags & GST_PARAM_MUTABLE_PLAYING) || !is_streaming(element)) {
      accessors_of(spec).set(element, value);
      return;
    }
    post_warning(element, text("The property \"", spec->name, "\" cannot change while streaming, ",
                               "and keeps its value. Set it in the NULL or READY state."));
  });
}

void get_property(GObject* object, guint /*id*/, GValue* value, GParamSpec* spec) {
  guard(GST_ELEMENT(object), [&] { accessors_of(spec).get(GST_ELEMENT(object), value); });
}

}  // namespace

GQuark settings_quark() {
  return g_quark_from_static_string("linescan-settings");
}

void install_property(GObjectClass* object_class, GParamSpec* spec, Accessors accessors) {
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  g_param_spec_set_qdata_full(spec, accessors_quark(), new Accessors(std::move(accessors)),
                              [](gpointer owned) { delete static_cast<Accessors*>(owned); });
  // The accessors tell properties apart, so the identifier only has to be valid.
  g_object_class_install_property(object_class, 1, spec);
}

GType register_enum(const char* type_name, std::vector<GEnumValue> values) {
  values.push_back({});
  // The type system keeps the table for good.
  const auto* const table =
      static_cast<GEnumValue*>(g_memdup2(values.data(), values.size() * sizeof(GEnumValue)));
  const GType type = g_enum_register_static(type_name, table);
  gst_type_mark_as_plugin_api(type, {});
  return type;
}

GParamSpec* make_spec(const PropertyName& name, bool initial) {
  return g_param_spec_boolean(name.name, name.nick, name.blurb, initial, flags_of(name));
}

GParamSpec* make_spec(const PropertyName& name, const std::string& initial) {
  return g_param_spec_string(name.name, name.nick, name.blurb,
                             initial.empty() ? nullptr : initial.c_str(), flags_of(name));
}

GParamSpec* make_spec(const PropertyName& name, int initial, int min, int max) {
  return g_param_spec_int(name.name, name.nick, name.blurb, min, max, initial, flags_of(name));
}

GParamSpec* make_spec(const PropertyName& name, unsigned initial, unsigned min, unsigned max) {
  return g_param_spec_uint(name.name, name.nick, name.blurb, min, max, initial, flags_of(name));
}

GParamSpec* make_spec(const PropertyName& name, int64_t initial, int64_t min, int64_t max) {
  return g_param_spec_int64(name.name, name.nick, name.blurb, min, max, initial, flags_of(name));
}

GParamSpec* make_spec(const PropertyName& name, uint64_t initial, uint64_t min, uint64_t max) {
  return g_param_spec_uint64(name.name, name.nick, name.blurb, min, max, initial, flags_of(name));
}

GParamSpec* make_spec(const PropertyName& name, double initial, double min, double max) {
  return g_param_spec_double(name.name, name.nick, name.blurb, min, max, initial, flags_of(name));
}

GParamSpec* make_enum_spec(const PropertyName& name, int initial, GType type) {
  return g_param_spec_enum(name.name, name.nick, name.blurb, type, initial, flags_of(name));
}

}  // namespace linescan::detail
