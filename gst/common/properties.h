// SPDX-License-Identifier: LGPL-2.1-or-later
// Properties as members of a plain Settings struct, whose initialisers are the defaults.
#pragma once

#include <gst/gst.h>

#include <atomic>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

namespace linescan {

// The highest state in which a property may change. A later change is refused with a warning.
enum class Mutable { ready = GST_PARAM_MUTABLE_READY, playing = GST_PARAM_MUTABLE_PLAYING };

struct PropertyName {
  const char* name;
  const char* nick;
  const char* blurb;
  Mutable until = Mutable::ready;
};

template <typename Enum>
struct Choice {
  Enum value;
  const char* nick;
  const char* blurb;
};

namespace detail {

struct Accessors {
  std::function<void(GstElement*, GValue*)> get;
  std::function<void(GstElement*, const GValue*)> set;
};

GQuark settings_quark();
void install_property(GObjectClass* object_class, GParamSpec* spec, Accessors accessors);
GType register_enum(const char* type_name, std::vector<GEnumValue> values);

GParamSpec* make_spec(const PropertyName& name, bool initial);
GParamSpec* make_spec(const PropertyName& name, const std::string& initial);
GParamSpec* make_spec(const PropertyName& name, int initial, int min, int max);
GParamSpec* make_spec(const PropertyName& name, unsigned initial, unsigned min, unsigned max);
GParamSpec* make_spec(const PropertyName& name, int64_t initial, int64_t min, int64_t max);
GParamSpec* make_spec(const PropertyName& name, uint64_t initial, uint64_t min, uint64_t max);
GParamSpec* make_spec(const PropertyName& name, double initial, double min, double max);
GParamSpec* make_enum_spec(const PropertyName& name, int initial, GType type);

template <typename T>
void store(GValue* value, const T& setting) {
  if constexpr (std::is_enum_v<T>)
    g_value_set_enum(value, static_cast<int>(setting));
  else if constexpr (std::is_same_v<T, bool>)
    g_value_set_boolean(value, setting);
  else if constexpr (std::is_same_v<T, int>)
    g_value_set_int(value, setting);
  else if constexpr (std::is_same_v<T, unsigned>)
    g_value_set_uint(value, setting);
  else if constexpr (std::is_same_v<T, int64_t>)
    g_value_set_int64(value, setting);
  else if constexpr (std::is_same_v<T, uint64_t>)
    g_value_set_uint64(value, setting);
  else if constexpr (std::is_same_v<T, double>)
    g_value_set_double(value, setting);
  else
    g_value_set_string(value, setting.empty() ? nullptr : setting.c_str());
}

template <typename T>
T load(const GValue* value) {
  if constexpr (std::is_enum_v<T>)
    return static_cast<T>(g_value_get_enum(value));
  else if constexpr (std::is_same_v<T, bool>)
    return g_value_get_boolean(value);
  else if constexpr (std::is_same_v<T, int>)
    return g_value_get_int(value);
  else if constexpr (std::is_same_v<T, unsigned>)
    return g_value_get_uint(value);
  else if constexpr (std::is_same_v<T, int64_t>)
    return g_value_get_int64(value);
  else if constexpr (std::is_same_v<T, uint64_t>)
    return g_value_get_uint64(value);
  else if constexpr (std::is_same_v<T, double>)
    return g_value_get_double(value);
  else
    return g_value_get_string(value) ? g_value_get_string(value) : "";
}

// An optional setting reads as zero until it is set.
template <typename T>
T value_of(const T& setting) {
  return setting;
}

template <typename T>
T value_of(const std::optional<T>& setting) {
  return setting.value_or(T{});
}

}  // namespace detail

// An element's Settings, shared by the application's threads and the streaming thread. Its lock is
// a leaf: nothing else is taken while it is held.
template <typename Settings>
class SettingsStore {
 public:
  explicit SettingsStore(GstElement* element) {
    g_object_set_qdata(G_OBJECT(element), detail::settings_quark(), this);
  }

  static SettingsStore& of(GstElement* element) {
    return *static_cast<SettingsStore*>(
        g_object_get_qdata(G_OBJECT(element), detail::settings_quark()));
  }

  Settings get() const {
    const std::lock_guard lock(mutex_);
    return settings_;
  }

  // Updates `copy` and returns true if a property was set since the last refresh. Cheap otherwise.
  bool refresh(Settings& copy) {
    if (!changed_.load(std::memory_order_relaxed))
      return false;
    const std::lock_guard lock(mutex_);
    changed_ = false;
    copy = settings_;
    return true;
  }

  template <typename Change>
  void change(Change&& apply) {
    const std::lock_guard lock(mutex_);
    apply(settings_);
    changed_ = true;
  }

 private:
  mutable std::mutex mutex_;
  Settings settings_;
  std::atomic<bool> changed_ = true;
};

// Installs properties in class_init. Each instance must hold a SettingsStore<Settings>.
//
// `member` is `&Settings::x`, or for a nested one `[](auto& s) -> auto& { return s.request.x; }`.
template <typename Settings>
class Properties {
 public:
  explicit Properties(gpointer element_class) : class_(G_OBJECT_CLASS(element_class)) {}

  template <typename Member>
  using ValueOf =
      decltype(detail::value_of(std::invoke(std::declval<Member>(), std::declval<Settings&>())));

  // A flag or a string.
  template <typename Member>
  void add(const PropertyName& name, Member member) {
    install(detail::make_spec(name, initial(member)), member);
  }

  template <typename Member>
  void add(const PropertyName& name, Member member, ValueOf<Member> min, ValueOf<Member> max) {
    install(detail::make_spec(name, initial(member), min, max), member);
  }

  template <typename Member>
  void add_enum(const PropertyName& name, Member member, const char* type_name,
                std::initializer_list<Choice<ValueOf<Member>>> choices) {
    std::vector<GEnumValue> values;
    for (const auto& choice : choices)
      values.push_back({static_cast<int>(choice.value), choice.blurb, choice.nick});
    const GType type = detail::register_enum(type_name, std::move(values));
    install(detail::make_enum_spec(name, static_cast<int>(initial(member)), type), member);
  }

  void add_read_only(GParamSpec* spec, std::function<void(GstElement*, GValue*)> get) {
    detail::install_property(class_, spec, {std::move(get), nullptr});
  }

 private:
  template <typename Member>
  static ValueOf<Member> initial(Member member) {
    Settings defaults;
    return detail::value_of(std::invoke(member, defaults));
  }

  template <typename Member>
  void install(GParamSpec* spec, Member member) {
    const auto get = [member](GstElement* element, GValue* value) {
      Settings settings = SettingsStore<Settings>::of(element).get();
      detail::store(value, detail::value_of(std::invoke(member, settings)));
    };
    const auto set = [member](GstElement* element, const GValue* value) {
      SettingsStore<Settings>::of(element).change([&](Settings& settings) {
        std::invoke(member, settings) = detail::load<ValueOf<Member>>(value);
      });
    };
    detail::install_property(class_, spec, {get, set});
  }

  GObjectClass* class_;
};

}  // namespace linescan
