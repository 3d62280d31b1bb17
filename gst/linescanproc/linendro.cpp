// SPDX-License-Identifier: LGPL-2.1-or-later
// linendro makes one line of each exposure's non-destructive reads: their mean, or each pixel's
// rate.
//
//   gst-launch-1.0 linescansrc mode=ndro reads=16 num-lines=1024 ! linendro ! linefilesink
//   location=mean.tif
#include <algorithm>
#include <optional>
#include <utility>

#include "core/kernels/correct_kernels.h"
#include "core/ndro/read_combiner.h"
#include "core/text.h"
#include "gst/common/guard.h"
#include "gst/common/line_filter.h"
#include "gst/common/properties.h"
#include "gst/linescanproc/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_ndro_debug);
#define GST_CAT_DEFAULT line_ndro_debug

namespace linescan {
namespace {

using Settings = ReadOptions;

// Starts a new buffer, flagged DISCONT, where the output's line numbers jump.
class GapMarker : public RowSink {
 public:
  GapMarker(LineOutput& out, std::optional<uint64_t>& next_line)
      : out_(out), next_line_(next_line) {}

  std::span<std::byte> add_row(const LineRecord& record) override {
    if (next_line_ && *next_line_ != record.line_number) {
      out_.end_block();
      out_.mark_discont();
    }
    next_line_ = record.line_number + 1;
    return out_.add_row(record);
  }

 private:
  LineOutput& out_;
  std::optional<uint64_t>& next_line_;
};

class Ndro : public LineFilter, private ReadCombiner::Listener {
 public:
  explicit Ndro(GstElement* element) : LineFilter(element), store_(element) {}

  void start() override {
    incomplete_ = 0;
    reported_ = 0;
    has_clipped_ = false;
  }

  void stop() override { combiner_.reset(); }

  void begin(const StreamFormat& input) override {
    settings_ = store_.get();
    ReadCombiner::Listener& listener = *this;
    combiner_ = std::make_unique<ReadCombiner>(input, settings_, listener);
    GST_INFO_OBJECT(element(), "%zu reads an exposure, %s", combiner_->reads(),
                    combiner_->is_ramp() ? "fitted" : "averaged");
    const auto mode = input.description.get(field::mode);
    if (combiner_->is_ramp() && (mode == "ndro" || mode == "adaptive")) {
      post_warning(element(),
                   "The stream's reads are of one held charge, so they have no rate. Use "
                   "mode=mean here, or mode=ramp on the source.");
    } else if (settings_.mode == ReadMode::ramp && !combiner_->is_ramp() &&
               !input.description.has_correction(Correction::ramp)) {
      post_warning(element(), "A ramp needs at least two reads of each exposure. Set \"reads\".");
    }
  }

  FilterPlan plan(const BlockFormat& input) override {
    const size_t reads = combiner_->reads();
    if (reads == 1)
      return {};
    const CapsPtr allowed = allowed_caps();
    combiner_->use_16_bits(!takes_floats(allowed.get()));
    BlockFormat output{combiner_->output(), height_for(allowed.get(), input.height / reads)};
    output.stream.line_rate_hz = input.stream.line_rate_hz / static_cast<double>(reads);
    // A buffer waits for its last read, which may come early in an input block.
    const size_t lines = output.height * reads;
    const size_t held = lines % input.height == 0 ? lines - input.height : lines - 1;
    return {FilterPlan::Work::process, output, static_cast<double>(held)};
  }

  void process(const ConstLines& in, LineOutput& out) override {
    GapMarker marker(out, next_line_);
    combiner_->process(in, marker);
  }

  void interrupt(uint64_t lost, LineOutput& out) override {
    GapMarker marker(out, next_line_);
    combiner_->interrupt(lost > 0, marker);
    out.end_block();
    out.mark_discont();
  }

  void drain(LineOutput& out) override {
    GapMarker marker(out, next_line_);
    combiner_->drain(marker);
    report_incomplete();
  }

  void reset() override {
    if (combiner_)
      combiner_->reset();
    next_line_.reset();
  }

  uint64_t incomplete() const { return incomplete_; }

 private:
  static bool takes_floats(const GstCaps* allowed) {
    const CapsPtr floats(gst_caps_from_string(LINESCAN_FLOAT_CAPS));
    return gst_caps_can_intersect(allowed, floats.get());
  }

  static size_t height_for(const GstCaps* allowed, size_t wanted) {
    int height = static_cast<int>(std::max<size_t>(wanted, 1));
    if (gst_caps_get_size(allowed) > 0) {
      const StructurePtr fields(gst_structure_copy(gst_caps_get_structure(allowed, 0)));
      gst_structure_fixate_field_nearest_int(fields.get(), "height", height);
      gst_structure_get_int(fields.get(), "height", &height);
    }
    return height;
  }

  // Warns each time that the count has doubled, and of the rest at the end of the stream.
  void on_incomplete() override {
    if (++incomplete_ >= 2 * reported_)
      report_incomplete();
  }

  void report_incomplete() {
    if (std::exchange(reported_, incomplete_) == incomplete_)
      return;
    post_warning(element(),
                 text("Exposures with an incomplete group of reads so far: ", reported_, ". ",
                      settings_.partial == PartialGroup::drop
                          ? "They are dropped; partial=emit makes lines of the reads that came."
                          : "Their lines are made of the reads that came."));
  }

  void on_clipped() override {
    if (std::exchange(has_clipped_, true))
      return;
    post_warning(element(),
                 "Rates above 65535 counts are clipped, as the next elements do not take floats. "
                 "Remove the caps or the element that needs 16 bits, or shorten the exposure.");
  }

  SettingsStore<Settings> store_;
  Settings settings_;
  std::unique_ptr<ReadCombiner> combiner_;
  std::optional<uint64_t> next_line_;
  std::atomic<uint64_t> incomplete_ = 0;
  uint64_t reported_ = 0;
  bool has_clipped_ = false;
};

void install_properties(gpointer element_class) {
  Properties<Settings> properties(element_class);
  properties.add({"reads", "Reads", "Lines that each exposure gives (0: from the stream)"},
                 &Settings::reads, 0, max_reads);
  properties.add_enum(
      {"mode", "Mode", "How an exposure's reads become one line"}, &Settings::mode,
      "GstLineNdroMode",
      {{ReadMode::mean, "mean", "Their rounded mean"},
       {ReadMode::ramp, "ramp", "Each pixel's rate from its unsaturated reads, as floats"},
       {ReadMode::automatic, "auto", "Ramp if the stream says that it is one, otherwise mean"}});
  properties.add_enum({"partial", "Partial", "What becomes of an exposure that lacks reads"},
                      &Settings::partial, "GstLineNdroPartial",
                      {{PartialGroup::drop, "drop", "It counts as a lost line"},
                       {PartialGroup::emit, "emit", "Its line is made of the reads that came"}});
  properties.add({"saturation", "Saturation",
                  "Level in counts from which a ramp's reads are left out (0: from the stream, or "
                  "full scale)"},
                 &Settings::saturation, 0, UINT16_MAX);
  properties.add({"linearise", "Linearise",
                  "Correct a ramp's nonlinearity, where the stream has coefficients"},
                 &Settings::linearise);
  properties.add_read_only(
      g_param_spec_uint64("incomplete", "Incomplete", "Exposures that have lacked reads", 0,
                          G_MAXUINT64, 0,
                          static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      [](GstElement* element, GValue* value) {
        g_value_set_uint64(value,
                           static_cast<Ndro&>(gst_line_filter_get_filter(element)).incomplete());
      });
}

}  // namespace
}  // namespace linescan

struct GstLineNdro {
  GstLineFilter parent;
};

struct GstLineNdroClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineNdro, gst_line_ndro, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(linendro, "linendro", GST_RANK_NONE, gst_line_ndro_get_type());

static void gst_line_ndro_init(GstLineNdro* /*self*/) {}

static void gst_line_ndro_class_init(GstLineNdroClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_ndro_debug, "linendro", 0, "Non-destructive reads");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(element_class, "Line-scan read combiner", "Filter/Video",
                                        "Makes one line of each exposure's non-destructive reads",
                                        "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<Ndro>(element);
  };
  klass->parent_class.kept = {.format = false, .height = false};
  install_properties(klass);
}
