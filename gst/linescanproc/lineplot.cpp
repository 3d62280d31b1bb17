// SPDX-License-Identifier: LGPL-2.1-or-later
// lineplot draws the newest line's profile at a display's rate, for setting light and focus.
//
//   gst-launch-1.0 linescansrc is-live=true ! lineplot ! videoconvert ! autovideosink
#include <cmath>
#include <utility>

#include "core/display_clock.h"
#include "core/view/plot.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/display_rate.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_plot_debug);
#define GST_CAT_DEFAULT line_plot_debug

namespace linescan {
namespace {

constexpr int default_width = 800;
constexpr int default_height = 400;
constexpr double default_rate_hz = 30;

constexpr const char* picture_caps =
    "video/x-raw, format = (string) RGB, width = (int) [ 1, 8192 ], height = (int) [ 1, 8192 ], "
    "framerate = (fraction) [ 0, 1000 ]";

using Settings = PlotOptions;

class Plotter : public LineFilter {
 public:
  explicit Plotter(GstElement* element) : LineFilter(element), store_(element) {}

  void stop() override {
    plot_.reset();
    focus_ = 0;
  }

  bool refresh_settings() override { return store_.refresh(settings_); }

  void begin(const StreamFormat& input) override {
    plot_.reset();
    newest_ = LineBlock(input.line, 1);
  }

  FilterPlan plan(const BlockFormat& input) override {
    const CapsPtr allowed = allowed_caps();
    const LineFormat line{PixelFormat::rgb8, nearest_side(allowed.get(), "width", default_width)};
    const size_t height = nearest_side(allowed.get(), "height", default_height);
    if (!plot_ || line != picture_line_ || height != picture_rows_.size()) {
      GST_INFO_OBJECT(element(), "drawing %zu x %zu", line.width, height);
      plot_ = std::make_unique<Plot>(input.stream, line.width, height);
      picture_line_ = line;
      picture_rows_.resize(height);
    }
    plot_->configure(settings_);

    const double rate_hz = nearest_rate_hz(allowed.get(), default_rate_hz);
    const double clock_hz = rate_hz > 0 ? rate_hz : default_rate_hz;
    if (clock_hz != clock_.rate_hz())
      clock_ = DisplayClock(clock_hz);
    return {FilterPlan::Work::process, {{line, {}, rate_hz * height}, height}};
  }

  void process(const ConstLines& in, LineOutput& out) override {
    std::optional<size_t> undrawn;
    for (size_t row = 0; row < in.rows(); ++row) {
      const LineRecord& record = in.records[row];
      if (record.is_filled())
        continue;
      has_saturated_ = has_saturated_ || (record.flags & LineRecord::saturated);
      // Of a ramp's reads, only the last shows the whole exposure.
      if (record.read_index + 1 < record.read_count)
        continue;
      undrawn = row;
      if (clock_.is_due(record.pts_ns)) {
        draw(in.slice(row, 1), out);
        undrawn.reset();
      }
    }
    if (undrawn) {
      copy_lines(in.slice(*undrawn, 1), newest_.lines());
      is_newest_undrawn_ = true;
    }
  }

  // Each picture stands alone, so a loss ends nothing.
  void interrupt(uint64_t /*lost*/, LineOutput& out) override { out.mark_discont(); }

  // A window that stays open shows the stream's last line.
  void drain(LineOutput& out) override {
    if (is_newest_undrawn_)
      draw(newest_.lines(), out);
  }

  void reset() override {
    clock_.reset();
    is_newest_undrawn_ = false;
    has_saturated_ = false;
  }

  double focus() const { return focus_; }

 private:
  static size_t nearest_side(const GstCaps* allowed, const char* name, int wanted) {
    if (gst_caps_get_size(allowed) > 0) {
      const StructurePtr fields(gst_structure_copy(gst_caps_get_structure(allowed, 0)));
      gst_structure_fixate_field_nearest_int(fields.get(), name, wanted);
      gst_structure_get_int(fields.get(), name, &wanted);
    }
    return wanted;
  }

  void draw(const ConstLines& line, LineOutput& out) {
    is_newest_undrawn_ = false;
    BufferPtr buffer = out.acquire();
    if (!buffer)
      return;
    plot_->draw(line, std::exchange(has_saturated_, false),
                MappedLines(buffer.get(), picture_line_, picture_rows_, GST_MAP_WRITE).lines());
    focus_ = plot_->profile().focus;
    GST_BUFFER_PTS(buffer.get()) = line.records.front().pts_ns;
    GST_BUFFER_DURATION(buffer.get()) = std::llround(1e9 / clock_.rate_hz());
    out.push(std::move(buffer));
  }

  SettingsStore<Settings> store_;
  Settings settings_;
  std::unique_ptr<Plot> plot_;
  LineFormat picture_line_;
  std::vector<LineRecord> picture_rows_;
  DisplayClock clock_{default_rate_hz};

  LineBlock newest_;
  bool is_newest_undrawn_ = false;
  bool has_saturated_ = false;
  std::atomic<double> focus_ = 0;
};

void install_properties(gpointer element_class) {
  Properties<Settings> properties(element_class);
  properties.add_enum(
      {"scale", "Scale", "The levels that the vertical axis spans", Mutable::playing},
      &Settings::scale, "GstLinePlotScale",
      {{PlotScale::full, "full", "From 0 to full scale"},
       {PlotScale::automatic, "auto", "From the line's lowest to its highest"},
       {PlotScale::logarithmic, "log", "From 1 to full scale, logarithmic"}});
  properties.add(
      {"bits", "Bits", "Bits at the bottom of the word that make full scale (0: the whole word)",
       Mutable::playing},
      &Settings::bits, 0, 16);
  properties.add(
      {"saturation", "Saturation",
       "Level in counts from which pixels are marked (0: from the stream, or full scale)",
       Mutable::playing},
      &Settings::saturation, 0, 1e12);
  properties.add_read_only(
      g_param_spec_double(
          "focus", "Focus", "The last picture's focus figure, in percent; higher is sharper", 0,
          G_MAXDOUBLE, 0, static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      [](GstElement* element, GValue* value) {
        g_value_set_double(value,
                           static_cast<Plotter&>(gst_line_filter_get_filter(element)).focus());
      });
}

}  // namespace
}  // namespace linescan

struct GstLinePlot {
  GstLineFilter parent;
};

struct GstLinePlotClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLinePlot, gst_line_plot, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(lineplot, "lineplot", GST_RANK_NONE, gst_line_plot_get_type());

static void gst_line_plot_init(GstLinePlot* /*self*/) {}

static void gst_line_plot_class_init(GstLinePlotClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_plot_debug, "lineplot", 0, "Line-scan profile plot");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(
      element_class, "Line-scan profile plot", "Filter/Converter/Video",
      "Draws the profile of the newest line", "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, picture_caps);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<Plotter>(element);
  };
  klass->parent_class.kept = {.format = false, .width = false, .height = false};
  install_properties(klass);
}
