// SPDX-License-Identifier: LGPL-2.1-or-later
// linergbalign puts the three colour rows of a trilinear sensor on the same scene line.
//
//   gst-launch-1.0 linescansrc sensor=kli-8023 num-lines=512 ! linergbalign !
//       linefilesink location=aligned.tif
#include <optional>

#include "core/align/rgb_aligner.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_rgb_align_debug);
#define GST_CAT_DEFAULT line_rgb_align_debug

namespace linescan {
namespace {

constexpr double max_parallax_pixels = 64;

class RgbAlign : public LineFilter {
 public:
  explicit RgbAlign(GstElement* element) : LineFilter(element), store_(element) {}

  void stop() override { aligner_.reset(); }

  bool refresh_settings() override { return store_.refresh(settings_); }

  void begin(const StreamFormat& input) override {
    aligner_.emplace(input, [this](const DelayEstimate& estimate, uint64_t line_number) {
      announce(estimate, line_number);
    });
  }

  FilterPlan plan(const BlockFormat& input) override {
    aligner_->configure(settings_);
    GST_DEBUG_OBJECT(element(), "Delay of %g lines", aligner_->delay_lines());
    if (!aligner_->has_work())
      return {};
    const BlockFormat output{
        {input.stream.line, aligner_->description(), input.stream.line_rate_hz}, input.height};
    return {FilterPlan::Work::process, output, aligner_->held_rows() + input.height - 1.0};
  }

  void process(const ConstLines& in, LineOutput& out) override { aligner_->process(in, out); }

  void interrupt(uint64_t /*lost*/, LineOutput& out) override {
    aligner_->drain(out);
    out.end_block();
    out.mark_discont();
  }

  void drain(LineOutput& out) override { aligner_->drain(out); }

  void reset() override {
    if (aligner_)
      aligner_->reset();
  }

 private:
  // The estimate becomes the value of "delay", so that it stays when "estimate" is turned off.
  void announce(const DelayEstimate& estimate, uint64_t line_number) {
    store_.change([&](AlignSettings& settings) { settings.delay_lines = estimate.delay_lines; });
    g_object_notify(G_OBJECT(element()), "delay");
    GstStructure* const fields = gst_structure_new(
        "linergbalign", "delay", G_TYPE_DOUBLE, estimate.delay_lines, "confidence", G_TYPE_DOUBLE,
        estimate.confidence, "line", G_TYPE_UINT64, static_cast<guint64>(line_number), nullptr);
    gst_element_post_message(element(), gst_message_new_element(GST_OBJECT(element()), fields));
  }

  SettingsStore<AlignSettings> store_;
  AlignSettings settings_;
  std::optional<RgbAligner> aligner_;
};

void install_properties(gpointer klass) {
  Properties<AlignSettings> properties(klass);
  properties.add(
      {"delay", "Delay",
       "Lines by which each colour row sees the scene later than the one before; "
       "negative for backward travel. Until it is set, the stream's description gives it",
       Mutable::playing},
      &AlignSettings::delay_lines, -max_delay_lines / 2, max_delay_lines / 2);
  properties.add_enum(
      {"order", "Order", "The colour rows, in the order in which a positive delay meets them",
       Mutable::playing},
      &AlignSettings::order, "GstLineRgbAlignOrder",
      {{RowOrder::from_stream, "auto", "From the stream, or else red, green, blue"},
       {RowOrder::rgb, "rgb", "Red, green, blue"},
       {RowOrder::rbg, "rbg", "Red, blue, green"},
       {RowOrder::grb, "grb", "Green, red, blue"},
       {RowOrder::gbr, "gbr", "Green, blue, red"},
       {RowOrder::brg, "brg", "Blue, red, green"},
       {RowOrder::bgr, "bgr", "Blue, green, red"}});
  properties.add({"parallax", "Parallax",
                  "For a tilted camera: pixels by which the first colour row sees each end of the "
                  "line further out than the middle row, and the last row further in",
                  Mutable::playing},
                 &AlignSettings::parallax_pixels, -max_parallax_pixels, max_parallax_pixels);
  properties.add(
      {"estimate", "Estimate", "Find the delay from the picture, use it, and post it on the bus",
       Mutable::playing},
      &AlignSettings::estimate);
}

}  // namespace
}  // namespace linescan

struct GstLineRgbAlign {
  GstLineFilter parent;
};

struct GstLineRgbAlignClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineRgbAlign, gst_line_rgb_align, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(linergbalign, "linergbalign", GST_RANK_NONE,
                            gst_line_rgb_align_get_type())

static void gst_line_rgb_align_init(GstLineRgbAlign*) {}

static void gst_line_rgb_align_class_init(GstLineRgbAlignClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_rgb_align_debug, "linergbalign", 0, "Colour row alignment");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(
      element_class, "Line-scan colour alignment", "Filter/Effect/Video",
      "Puts the colour rows of a trilinear sensor on the same scene line",
      "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<RgbAlign>(element);
  };
  install_properties(klass);
}
