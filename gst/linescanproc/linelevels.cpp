// SPDX-License-Identifier: LGPL-2.1-or-later
// linelevels turns linear lines into 8-bit sRGB, for viewing and for ordinary encoders.
//
//   gst-launch-1.0 linescansrc is-live=true ! lineassemble height=600 waterfall-rate=30 !
//   linelevels ! videoconvert ! autovideosink
#include <utility>

#include "core/display_clock.h"
#include "core/view/tone_map.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/display_rate.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_levels_debug);
#define GST_CAT_DEFAULT line_levels_debug

namespace linescan {
namespace {

constexpr double max_level = 1e12;

struct Settings {
  double black = 0;
  double white = 0;
  unsigned bits = 0;
  double gamma = 0;
  bool automatic = false;
  double max_rate_hz = 0;

  bool operator==(const Settings&) const = default;
};

class Levels : public LineFilter {
 public:
  explicit Levels(GstElement* element) : LineFilter(element), store_(element) {}

  bool refresh_settings() override { return store_.refresh(settings_); }

  void begin(const StreamFormat& /*input*/) override { reset(); }

  FilterPlan plan(const BlockFormat& input) override {
    const LineFormat& line = input.stream.line;
    const CapsPtr allowed = allowed_caps();
    BlockFormat output = input;
    output.stream.line.pixels =
        line.is_colour() || !takes_grey(allowed.get()) ? PixelFormat::rgb8 : PixelFormat::gray8;
    output.stream.line_rate_hz = limit_rate(input, allowed.get());

    const bool is_encoded =
        line.sample_bytes() == 1 && input.stream.description.has_correction(Correction::levels);
    if (is_encoded && output == input && settings_ == Settings{})
      return {};
    describe(output.stream.description);
    tones_.set_gamma(is_encoded && settings_.gamma == 0 ? 1 : settings_.gamma);
    const double white =
        settings_.white != 0 ? settings_.white : full_scale_of(line, settings_.bits);
    tones_.set_range({settings_.black, white});
    return {FilterPlan::Work::transform, output};
  }

  bool admits(std::span<const LineRecord> records) override {
    starts_picture_ = true;
    return clock_.rate_hz() == 0 || clock_.is_due(records.front().pts_ns);
  }

  void transform(const ConstLines& in, const Lines& out) override {
    if (settings_.automatic) {
      sampler_.add(in);
      // A picture with a loss in it comes in pieces, which must all get the same levels.
      if (std::exchange(starts_picture_, false))
        follow_picture(in.records.front().pts_ns);
    }
    tones_.apply(in, out);
  }

  void reset() override {
    clock_.reset();
    sampler_ = {};
    follower_.reset();
  }

 private:
  static bool takes_grey(const GstCaps* allowed) {
    const CapsPtr grey(gst_caps_from_string(LINESCAN_RAW_CAPS("GRAY8")));
    return gst_caps_is_empty(allowed) || gst_caps_can_intersect(allowed, grey.get());
  }

  // What the description says in linear counts no longer holds.
  static void describe(Description& description) {
    description.erase(field::adc_bits);
    description.erase(field::saturation);
    description.erase(field::black_level);
    description.erase(field::nonlinearity);
    description.add_correction(Correction::levels);
  }

  // Sets the clock that drops buffers, and returns the rows a second that are left.
  double limit_rate(const BlockFormat& input, const GstCaps* allowed) {
    const auto height = static_cast<double>(input.height);
    const double input_hz = input.stream.line_rate_hz / height;
    const double limit_hz = settings_.max_rate_hz;
    const double output_hz =
        nearest_rate_hz(allowed, limit_hz > 0 ? std::min(input_hz, limit_hz) : input_hz);
    double clock_hz = output_hz;
    if (output_hz == 0)
      clock_hz = limit_hz;
    else if (input_hz > 0 && output_hz >= input_hz)
      clock_hz = 0;
    if (clock_hz != clock_.rate_hz())
      clock_ = DisplayClock(clock_hz);
    return output_hz == input_hz ? input.stream.line_rate_hz : output_hz * height;
  }

  void follow_picture(uint64_t pts_ns) {
    const std::optional<LevelRange> seen = sampler_.take_range();
    if (!seen)
      return;
    LevelRange range = follower_.follow(*seen, pts_ns);
    // An even picture has no contrast to stretch.
    if (range.high <= range.low)
      range = {std::min(range.low, 0.0), std::max(range.high, 1.0)};
    GST_LOG_OBJECT(element(), "black %g, white %g", range.low, range.high);
    tones_.set_range(range);
  }

  SettingsStore<Settings> store_;
  Settings settings_;
  ToneMap tones_;
  DisplayClock clock_{0};
  RangeSampler sampler_;
  RangeFollower follower_;
  bool starts_picture_ = true;
};

void install_properties(gpointer element_class) {
  Properties<Settings> properties(element_class);
  properties.add({"black", "Black", "Level in counts that becomes black", Mutable::playing},
                 &Settings::black, -max_level, max_level);
  properties.add(
      {"white", "White", "Level in counts that becomes white (0: full scale)", Mutable::playing},
      &Settings::white, 0, max_level);
  properties.add(
      {"bits", "Bits", "Bits at the bottom of the word that make full scale (0: the whole word)",
       Mutable::playing},
      &Settings::bits, 0, 16);
  properties.add({"gamma", "Gamma", "The curve's gamma; 1 is linear (0: sRGB)", Mutable::playing},
                 &Settings::gamma, 0, 10);
  properties.add({"auto", "Automatic", "Take black and white from the picture", Mutable::playing},
                 &Settings::automatic);
  properties.add({"max-rate", "Maximum rate",
                  "Buffers a second beyond which the rest are dropped (0: as downstream allows)",
                  Mutable::playing},
                 &Settings::max_rate_hz, 0, 1e6);
}

}  // namespace
}  // namespace linescan

struct GstLineLevels {
  GstLineFilter parent;
};

struct GstLineLevelsClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineLevels, gst_line_levels, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(linelevels, "linelevels", GST_RANK_NONE, gst_line_levels_get_type());

static void gst_line_levels_init(GstLineLevels* /*self*/) {}

static void gst_line_levels_class_init(GstLineLevelsClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_levels_debug, "linelevels", 0, "Line-scan levels");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(element_class, "Line-scan levels", "Filter/Converter/Video",
                                        "Turns linear lines into 8-bit sRGB for viewing",
                                        "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_RAW_CAPS("{ GRAY8, RGB }"));
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<Levels>(element);
  };
  klass->parent_class.kept = {.format = false};
  install_properties(klass);
}
