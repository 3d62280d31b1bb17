// SPDX-License-Identifier: LGPL-2.1-or-later
// linedarkflat takes off each pixel's dark level and evens out its response, from plain recordings.
//
//   gst-launch-1.0 linescansrc num-lines=1024 ! linedarkflat dark=dark.tif flat=white.tif !
//   linefilesink location=scan.tif
#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/files/picture.h"
#include "core/flatfield/dark_flat.h"
#include "core/flatfield/reference_capture.h"
#include "core/flatfield/reference_checks.h"
#include "core/text.h"
#include "gst/common/guard.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_dark_flat_debug);
#define GST_CAT_DEFAULT line_dark_flat_debug

namespace linescan {
namespace {

constexpr unsigned default_capture_lines = 64;
constexpr std::array kinds{ReferenceKind::dark, ReferenceKind::flat};

constexpr const char* nick_of(ReferenceKind kind) {
  return kind == ReferenceKind::dark ? "dark" : "flat";
}

// One value for the dark and one for the flat.
template <typename T>
struct PerKind {
  T dark{};
  T flat{};

  T& operator[](ReferenceKind kind) { return kind == ReferenceKind::dark ? dark : flat; }
};

struct CaptureRequest {
  unsigned lines = 0;
  std::string location;
};

struct Settings : DarkFlatOptions {
  PerKind<std::string> path;
  // These count the times that a path was set and a capture asked for, so that a repeat is seen.
  PerKind<uint64_t> loads;
  PerKind<uint64_t> captures;
  PerKind<CaptureRequest> request;
};

// Where one reference stands.
struct Slot {
  uint64_t loads = 0;
  uint64_t captures = 0;
  // The file is not the reference in use: it is new, or was refused.
  bool is_stale = true;
  std::optional<ReferenceCapture> capture;
};

std::shared_ptr<const Reference>& pick(References& references, ReferenceKind kind) {
  return kind == ReferenceKind::dark ? references.dark : references.flat;
}

class DarkFlatFilter : public LineFilter {
 public:
  explicit DarkFlatFilter(GstElement* element) : LineFilter(element), store_(element) {}

  // A wrong path fails the state change, without waiting for a source to start.
  void start() override {
    Settings settings = store_.get();
    for (const ReferenceKind kind : kinds) {
      if (!settings.path[kind].empty())
        open_picture(settings.path[kind]);
    }
  }

  void stop() override {
    corrector_.reset();
    for (const ReferenceKind kind : kinds)
      slots_[kind].capture.reset();
    warnings_.clear();
    defects_ = 0;
  }

  // Before the first line, what does not fit is an error.
  void begin(const StreamFormat& input) override {
    References references;
    for (const ReferenceKind kind : kinds) {
      Slot& slot = slots_[kind];
      const auto in_use = corrector_ ? pick(references_, kind) : nullptr;
      const bool is_set_anew =
          std::exchange(slot.loads, settings_.loads[kind]) != settings_.loads[kind];
      const bool keeps_capture = in_use && in_use->path.empty() && !is_set_anew;
      pick(references, kind) = keeps_capture ? in_use : load(kind, input);
      slot.is_stale = false;
      // A capture that was under way starts again.
      if (slot.capture)
        --slot.captures;
      slot.capture.reset();
    }
    stream_ = input;
    use(references);
    settings_changed_ = false;
  }

  bool refresh_settings() override {
    if (store_.refresh(settings_))
      settings_changed_ = true;
    return std::exchange(has_captured_, false) || settings_changed_;
  }

  FilterPlan plan(const BlockFormat& input) override {
    if (std::exchange(settings_changed_, false))
      apply_settings();
    for (const ReferenceKind kind : kinds) {
      if (std::exchange(slots_[kind].captures, settings_.captures[kind]) !=
          settings_.captures[kind])
        start_capture(kind);
    }
    if (!corrector_->has_work() && !slots_.dark.capture && !slots_.flat.capture)
      return {};
    BlockFormat output = input;
    output.stream.description = corrector_->output().description;
    return {FilterPlan::Work::transform, output};
  }

  void transform(const ConstLines& in, const Lines& out) override {
    for (const ReferenceKind kind : kinds) {
      if (auto& capture = slots_[kind].capture)
        capture->add(in);
    }
    if (corrector_->has_work())
      corrector_->apply(in, out);
    else if (in.data != out.data)
      copy_lines(in, out);
    for (const ReferenceKind kind : kinds) {
      if (slots_[kind].capture && slots_[kind].capture->is_complete())
        finish_capture(kind);
    }
  }

  void reset() override {
    if (corrector_)
      corrector_->reset();
    for (const ReferenceKind kind : kinds) {
      if (const auto capture = std::exchange(slots_[kind].capture, {})) {
        const std::string failure = text("The stream ended before the ", nick_of(kind),
                                         " reference was captured. Ask for fewer lines.");
        post_warning(element(), failure);
        post_reference(kind, capture->location(), failure);
      }
    }
  }

  unsigned defects() const { return defects_; }

 private:
  std::shared_ptr<const Reference> load(ReferenceKind kind, const StreamFormat& stream) {
    if (settings_.path[kind].empty())
      return nullptr;
    return std::make_shared<Reference>(
        read_reference(settings_.path[kind], StreamInfo(stream), settings_.saturation, warner()));
  }

  // Changes nothing if it throws.
  void use(const References& references) {
    corrector_ = std::make_unique<DarkFlat>(stream_, references, settings_, warner());
    references_ = references;
    defects_ = corrector_->defects();
    GST_INFO_OBJECT(element(), "Calibrated, with %u samples to repair", defects());
  }

  // While lines flow, a mistake must not end the scan: what was in use stays.
  template <typename Change>
  std::string attempt(Change&& change) {
    try {
      change();
      return {};
    } catch (const Error& error) {
      post_warning(element(), error.what());
      return error.what();
    }
  }

  // A file that was refused is tried again, as it may only have lacked its new partner.
  void apply_settings() {
    PerKind<bool> is_set_anew;
    for (const ReferenceKind kind : kinds)
      is_set_anew[kind] =
          std::exchange(slots_[kind].loads, settings_.loads[kind]) != settings_.loads[kind];
    if (!is_set_anew.dark && !is_set_anew.flat) {
      if (corrector_->options() != settings_)
        attempt([&] { use(references_); });
      return;
    }

    const std::string failure = attempt([&] {
      References references = references_;
      for (const ReferenceKind kind : kinds)
        slots_[kind].is_stale = slots_[kind].is_stale || is_set_anew[kind];
      for (const ReferenceKind kind : kinds) {
        if (slots_[kind].is_stale)
          pick(references, kind) = load(kind, stream_);
      }
      use(references);
    });
    for (const ReferenceKind kind : kinds) {
      if (!slots_[kind].is_stale)
        continue;
      slots_[kind].is_stale = !failure.empty();
      post_reference(kind, settings_.path[kind], failure);
    }
  }

  void start_capture(ReferenceKind kind) {
    const CaptureRequest& request = settings_.request[kind];
    const std::string failure = attempt([&] {
      slots_[kind].capture.emplace(stream_, request.lines, request.location, settings_.saturation);
    });
    if (!failure.empty())
      post_reference(kind, request.location, failure);
  }

  // The file is written last, so that a bad capture does not replace a good recording.
  void finish_capture(ReferenceKind kind) {
    const std::optional<ReferenceCapture> capture = std::exchange(slots_[kind].capture, {});
    const std::string failure = attempt([&] {
      References references = references_;
      pick(references, kind) = std::make_shared<Reference>(capture->result());
      use(references);
      slots_[kind].is_stale = false;
      capture->save();
    });
    post_reference(kind, capture->location(), failure);
    has_captured_ = true;
  }

  void post_reference(ReferenceKind kind, const std::string& location, const std::string& failure) {
    const auto& reference = pick(references_, kind);
    GstStructure* const fields = gst_structure_new(
        "linedarkflat-reference", "kind", G_TYPE_STRING, nick_of(kind), "success", G_TYPE_BOOLEAN,
        failure.empty(), "lines", G_TYPE_UINT, static_cast<guint>(reference ? reference->rows : 0),
        "defects", G_TYPE_UINT, defects(), nullptr);
    for (const auto& [name, value] :
         {std::pair("location", location), std::pair("error", failure)}) {
      if (!value.empty())
        gst_structure_set(fields, name, G_TYPE_STRING,
                          StringPtr(g_utf8_make_valid(value.c_str(), -1)).get(), nullptr);
    }
    gst_element_post_message(element(), gst_message_new_element(GST_OBJECT(element()), fields));
  }

  // Each change of a property calibrates anew, and would repeat the warnings.
  WarningHandler warner() {
    return [this](const std::string& message) {
      if (std::find(warnings_.begin(), warnings_.end(), message) != warnings_.end())
        return;
      warnings_.push_back(message);
      post_warning(element(), message);
    };
  }

  SettingsStore<Settings> store_;
  Settings settings_;
  bool settings_changed_ = false;
  bool has_captured_ = false;

  StreamFormat stream_;
  PerKind<Slot> slots_;
  References references_;
  std::unique_ptr<DarkFlat> corrector_;
  std::vector<std::string> warnings_;
  std::atomic<unsigned> defects_ = 0;
};

template <ReferenceKind Kind>
void request_capture(GstElement* element, guint lines, const gchar* location) {
  SettingsStore<Settings>::of(element).change([&](Settings& settings) {
    settings.request[Kind] = {lines > 0 ? lines : default_capture_lines, location ? location : ""};
    ++settings.captures[Kind];
  });
}

// Setting a path again reads the file again.
void notify(GObject* object, GParamSpec* spec) {
  for (const ReferenceKind kind : kinds) {
    if (g_str_equal(spec->name, nick_of(kind))) {
      SettingsStore<Settings>::of(GST_ELEMENT(object)).change([&](Settings& settings) {
        ++settings.loads[kind];
      });
    }
  }
}

void install_signal(gpointer element_class, const char* name, GCallback handler) {
  g_signal_new_class_handler(name, G_TYPE_FROM_CLASS(element_class),
                             static_cast<GSignalFlags>(G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION),
                             handler, nullptr, nullptr, nullptr, G_TYPE_NONE, 2, G_TYPE_UINT,
                             G_TYPE_STRING);
}

void install_properties(gpointer element_class) {
  constexpr Mutable playing = Mutable::playing;
  Properties<Settings> properties(element_class);
  properties.add(
      {"dark", "Dark", "Path of a recording made without light", playing},
      [](auto& settings) -> auto& { return settings.path.dark; });
  properties.add(
      {"flat", "Flat", "Path of a recording of an even white target", playing},
      [](auto& settings) -> auto& { return settings.path.flat; });
  properties.add({"target", "Target", "Share of full scale at which the flat comes out", playing},
                 &Settings::target, 0, 16);
  properties.add({"pedestal", "Pedestal",
                  "Counts added to the result, so that noise around black is not clipped", playing},
                 &Settings::pedestal, 0, UINT16_MAX);
  properties.add(
      {"track-black", "Track black",
       "Follow the black level of the shielded pixels, where the stream has it", playing},
      &Settings::track_black);
  properties.add(
      {"repair", "Repair",
       "Replace pixels that the references show dead or hot from their neighbours", playing},
      &Settings::repair);
  properties.add({"bad-pixels", "Bad pixels",
                  "Further columns to replace from their neighbours, between commas", playing},
                 &Settings::bad_pixels);
  properties.add(
      {"keep-saturated", "Keep saturated",
       "Saturated pixels come out at full scale, so that highlights take no tint", playing},
      &Settings::keep_saturated);
  properties.add({"saturation", "Saturation",
                  "Input level in counts from which a pixel is saturated (0: from the stream, or "
                  "full scale)"},
                 &Settings::saturation, 0, UINT16_MAX);
  properties.add({"linearise", "Linearise",
                  "Correct nonlinearity, where the stream has coefficients", playing},
                 &Settings::linearise);
  properties.add(
      {"white-start", "White start", "First column of a strip that always sees white", playing},
      &Settings::white_start, 0, max_width - 1);
  properties.add(
      {"white-width", "White width",
       "Columns in the white strip, from which the lamp's drift is followed (0: none)", playing},
      &Settings::white_width, 0, max_width);
  properties.add_read_only(
      g_param_spec_uint("defects", "Defects", "Samples of a line that are being repaired", 0,
                        G_MAXUINT, 0,
                        static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      [](GstElement* element, GValue* value) {
        g_value_set_uint(
            value, static_cast<DarkFlatFilter&>(gst_line_filter_get_filter(element)).defects());
      });
}

}  // namespace
}  // namespace linescan

struct GstLineDarkFlat {
  GstLineFilter parent;
};

struct GstLineDarkFlatClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineDarkFlat, gst_line_dark_flat, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(linedarkflat, "linedarkflat", GST_RANK_NONE,
                            gst_line_dark_flat_get_type());

static void gst_line_dark_flat_init(GstLineDarkFlat* /*self*/) {}

static void gst_line_dark_flat_class_init(GstLineDarkFlatClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_dark_flat_debug, "linedarkflat", 0, "Dark and flat correction");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(
      element_class, "Line-scan dark and flat correction", "Filter/Video",
      "Takes off each pixel's dark level and evens out its response", "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<DarkFlatFilter>(element);
  };
  G_OBJECT_CLASS(klass)->notify = notify;
  install_properties(klass);
  install_signal(klass, "capture-dark", G_CALLBACK(request_capture<ReferenceKind::dark>));
  install_signal(klass, "capture-flat", G_CALLBACK(request_capture<ReferenceKind::flat>));
}
