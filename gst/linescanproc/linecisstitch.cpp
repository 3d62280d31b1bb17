// SPDX-License-Identifier: LGPL-2.1-or-later
// linecisstitch joins the dies or bars of a contact image sensor into one even pixel grid.
//
//   gst-launch-1.0 linescansrc sensor=amis-721250 num-lines=512 ! linecisstitch !
//       linefilesink location=stitched.tif
#include <optional>

#include "core/stitch/stitcher.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_cis_stitch_debug);
#define GST_CAT_DEFAULT line_cis_stitch_debug

namespace linescan {
namespace {

class CisStitch : public LineFilter {
 public:
  explicit CisStitch(GstElement* element) : LineFilter(element), store_(element) {}

  void stop() override { stitcher_.reset(); }

  void begin(const StreamFormat& input) override {
    stitcher_.emplace(input, store_.get());
    GST_DEBUG_OBJECT(element(), "%zu pixels become %zu", input.line.width,
                     stitcher_->output().line.width);
  }

  FilterPlan plan(const BlockFormat& input) override {
    if (!stitcher_->has_work())
      return {};
    BlockFormat output{stitcher_->output(), input.height};
    output.stream.line_rate_hz = input.stream.line_rate_hz;
    const size_t held = stitcher_->held_rows();
    return {FilterPlan::Work::process, output, held > 0 ? held + input.height - 1.0 : 0};
  }

  void process(const ConstLines& in, LineOutput& out) override { stitcher_->process(in, out); }

  void drain(LineOutput& out) override { stitcher_->drain(out); }

  void reset() override {
    if (stitcher_)
      stitcher_->reset();
  }

 private:
  SettingsStore<StitchSettings> store_;
  std::optional<Stitcher> stitcher_;
};

void install_properties(gpointer klass) {
  Properties<StitchSettings> properties(klass);
  properties.add(
      {"die-width", "Die width", "Pixels in each die or bar; 0 takes it from the stream"},
      [](auto& s) -> auto& { return s.dies.die_width; }, 0, max_width);
  properties.add(
      {"gap", "Gap",
       "Pixel pitches missing at each joint; negative for an overlap. Until it is set, "
       "the stream's description gives it"},
      [](auto& s) -> auto& { return s.dies.gap; }, -max_die_gap, max_die_gap);
  properties.add(
      {"gaps", "Gaps", "A gap for each joint, as in \"-31.5,-30,-32.25\"; overrides gap"},
      [](auto& s) -> auto& { return s.dies.gaps; });
  properties.add(
      {"line-offsets", "Line offsets",
       "How many lines later each die sees a scene line, as in \"0,8,0,8\"; fractions "
       "are allowed, and a pattern repeats"},
      [](auto& s) -> auto& { return s.dies.line_offsets; });
  properties.add(
      {"mirrored", "Mirrored",
       "1 for each die that is read from right to left and 0 for each other, as in "
       "\"0,1,0,1\"; a pattern repeats"},
      [](auto& s) -> auto& { return s.dies.mirrored; });
  properties.add({"match-seams", "Match seams",
                  "Learn the gain and offset steps between dies from the picture, and remove them"},
                 &StitchSettings::match_seams);
  properties.add({"max-step", "Largest step",
                  "With match-seams, a step at a joint beyond this share of the level is an edge "
                  "in the scene, and stays"},
                 &StitchSettings::max_step, 0, 1);
}

}  // namespace
}  // namespace linescan

struct GstLineCisStitch {
  GstLineFilter parent;
};

struct GstLineCisStitchClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineCisStitch, gst_line_cis_stitch, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(linecisstitch, "linecisstitch", GST_RANK_NONE,
                            gst_line_cis_stitch_get_type())

static void gst_line_cis_stitch_init(GstLineCisStitch*) {}

static void gst_line_cis_stitch_class_init(GstLineCisStitchClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_cis_stitch_debug, "linecisstitch", 0, "Die stitching");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(
      element_class, "Line-scan die stitching", "Filter/Effect/Video",
      "Joins the dies of a contact image sensor into one even pixel grid",
      "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<CisStitch>(element);
  };
  klass->parent_class.kept.width = false;
  install_properties(klass);
}
