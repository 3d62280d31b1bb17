// SPDX-License-Identifier: LGPL-2.1-or-later
// lineresample spaces lines evenly in distance, by the encoder position in their records.
//
//   gst-launch-1.0 filesrc location=belt.lscan ! linestreamdec ! lineresample counts-per-line=20 !
//       linefilesink location=even.tif
#include <algorithm>
#include <cmath>
#include <optional>

#include "core/resample/resampler.h"
#include "gst/common/guard.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_resample_debug);
#define GST_CAT_DEFAULT line_resample_debug

namespace linescan {
namespace {

constexpr double max_counts = 1e9;

class Resample : public LineFilter, private Resampler::Output {
 public:
  explicit Resample(GstElement* element) : LineFilter(element), store_(element) {}

  void stop() override { resampler_.reset(); }

  void begin(const StreamFormat& input) override {
    resampler_.emplace(input, store_.get(), warning_handler(element()));
  }

  FilterPlan plan(const BlockFormat& input) override {
    input_ = input;
    if (!resampler_->has_work())
      return {};
    GST_DEBUG_OBJECT(element(), "Nominally %g rows to a line", resampler_->rows_per_line());
    const double block_rows = (input.height - 1.0) * resampler_->rows_per_line();
    return {FilterPlan::Work::process, output_format(), resampler_->held_rows() + block_rows};
  }

  void process(const ConstLines& in, LineOutput& out) override {
    out_ = &out;
    resampler_->process(in, *this);
  }

  void interrupt(uint64_t lost, LineOutput& out) override {
    out_ = &out;
    resampler_->interrupt(lost, *this);
    restart();
  }

  void drain(LineOutput& out) override {
    out_ = &out;
    resampler_->interrupt(0, *this);
  }

  void reset() override {
    if (resampler_)
      resampler_->reset();
  }

 private:
  BlockFormat output_format() const {
    return {resampler_->output(input_.stream.line_rate_hz), input_.height};
  }

  std::span<std::byte> add_row(const LineRecord& record) override { return out_->add_row(record); }

  void restart() override {
    out_->end_block();
    out_->mark_discont();
    const ObjectPtr<GstPad> sink_pad(gst_element_get_static_pad(element(), "sink"));
    out_->set_format(output_format(), CapsPtr(gst_pad_get_current_caps(sink_pad.get())).get());
  }

  SettingsStore<ResampleSettings> store_;
  BlockFormat input_;
  std::optional<Resampler> resampler_;
  LineOutput* out_ = nullptr;
};

void install_properties(gpointer klass) {
  Properties<ResampleSettings> properties(klass);
  properties.add({"counts-per-line", "Counts per line",
                  "Encoder counts from one output line to the next; 0 gives square pixels, from "
                  "the stream's description"},
                 &ResampleSettings::counts_per_line, 0, max_counts);
  properties.add({"input-counts", "Input counts",
                  "Counts from one incoming line to the next, for lines that carry no encoder "
                  "position; 0 takes it from the stream's description"},
                 &ResampleSettings::input_counts, 0, max_counts);
  properties.add_enum(
      {"direction", "Direction", "Which way the encoder counts while new ground passes"},
      &ResampleSettings::direction, "GstLineResampleDirection",
      {{CountDirection::automatic, "auto", "The way it first moves"},
       {CountDirection::up, "up", "Upwards"},
       {CountDirection::down, "down", "Downwards"}});
  properties.add({"counter-bits", "Counter bits",
                  "Bits after which the encoder's counter wraps; 0 recognises 16, 24, 32 and 64"},
                 &ResampleSettings::counter_bits, 0, 64);
}

}  // namespace
}  // namespace linescan

struct GstLineResample {
  GstLineFilter parent;
};

struct GstLineResampleClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineResample, gst_line_resample, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(lineresample, "lineresample", GST_RANK_NONE,
                            gst_line_resample_get_type())

static void gst_line_resample_init(GstLineResample*) {}

static void gst_line_resample_class_init(GstLineResampleClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_resample_debug, "lineresample", 0, "Resampling by encoder position");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(
      element_class, "Line-scan resampling", "Filter/Effect/Video",
      "Spaces lines evenly in distance, by encoder position", "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<Resample>(element);
  };
  install_properties(klass);
}
