// SPDX-License-Identifier: LGPL-2.1-or-later
// lineassemble gathers lines into frames: of a fixed height, one for each object, or as a scrolling
// view.
//
//   gst-launch-1.0 linescansrc num-lines=2000 ! lineassemble height=500 ! linefilesink
//   location=frame-%d.tif
#include "config.h"

#include <bit>
#include <mutex>
#include <utility>

#include "core/framing/assembler.h"
#include "core/framing/waterfall.h"
#include "core/text.h"
#include "gst/common/guard.h"
#include "gst/common/line_filter.h"
#include "gst/common/loss_reporter.h"
#include "gst/lineassemble/frame_output.h"
#include "gst/lineassemble/idle_timer.h"
#include "gst/lineassemble/settings.h"

GST_DEBUG_CATEGORY_STATIC(line_assemble_debug);
#define GST_CAT_DEFAULT line_assemble_debug

namespace linescan {
namespace {

enum class Request { trigger, end_frame };

class Assemble : public LineFilter {
 public:
  explicit Assemble(GstElement* element)
      : LineFilter(element),
        store_(element),
        output_(element),
        losses_(element, "They did not reach the assembler; see the elements before it."),
        timer_([this] { with_output([this](LineOutput& out) { on_timer(out); }); }) {}

  void start() override {
    output_.start();
    losses_.reset();
    view_losses_ = 0;
    missed_edges_ = 0;
    timer_.start();
  }

  void stop() override {
    timer_.stop();
    take_requests();
    assembler_ = nullptr;
    framer_.reset();
    output_.stop();
  }

  bool refresh_settings() override { return store_.refresh(settings_); }

  FilterPlan plan(const BlockFormat& input) override {
    const LineFormat& line = input.stream.line;
    if (!framer_ || line != line_ || options_ != settings_)
      make_framer(line);
    else if (assembler_)
      assembler_->detector().configure(settings_);
    output_.set_posts_messages(settings_.post_messages);

    BlockFormat output{input.stream, options_.height};
    output.stream.line_rate_hz = output_row_rate_hz(input.stream.line_rate_hz);
    return {FilterPlan::Work::process, output, static_cast<double>(held_lines(input.height))};
  }

  void process(const ConstLines& in, LineOutput& out) override {
    output_.attach(out);
    if (has_requests_.load(std::memory_order_relaxed))
      serve_requests();
    has_lines_ = true;
    framer_->process(in);
    if (options_.trigger == FrameTrigger::edge)
      report_missed_edges(assembler_->take_missed_edges());
    if (options_.timeout_us > 0)
      timer_.restart(options_.timeout_us);
  }

  void interrupt(uint64_t lost, LineOutput& /*out*/) override {
    framer_->interrupt(lost);
    // A view behind a leaky queue is meant to lose lines.
    if (!assembler_)
      view_losses_ += lost;
    else if (lost > 0)
      losses_.add(lost);
  }

  void drain(LineOutput& out) override {
    if (!framer_)
      return;
    output_.attach(out);
    serve_requests();
    framer_->drain();
    losses_.flush();
    if (has_lines_ && output_.frames() == 0)
      warn_of_no_frame();
  }

  void reset() override {
    if (framer_)
      framer_->reset();
    output_.discard_frame();
    has_lines_ = false;
  }

  // From any thread. It never waits for the stream.
  void request(Request request) {
    if (request == Request::trigger && store_.get().trigger != FrameTrigger::software) {
      post_warning(element(), "The \"trigger\" signal is ignored. Set trigger=software.");
      return;
    }
    {
      const std::lock_guard lock(requests_mutex_);
      requests_.push_back(request);
      has_requests_ = true;
    }
    if (request == Request::end_frame)
      timer_.wake();
  }

  GstStructure* make_stats() const {
    return gst_structure_new("lineassemble-stats", "frames", G_TYPE_UINT64, output_.frames(),
                             "lines-lost", G_TYPE_UINT64, losses_.total() + view_losses_,
                             "lines-dropped", G_TYPE_UINT64, output_.dropped_lines(),
                             "triggers-missed", G_TYPE_UINT64, missed_edges_.load(), nullptr);
  }

 private:
  // What can be refused comes first, so that a refusal leaves the old framer whole.
  void make_framer(const LineFormat& line) {
    settings_.check(line);
    std::unique_ptr<Framer> framer;
    Assembler* assembler = nullptr;
    if (settings_.waterfall_rate_hz > 0) {
      framer = std::make_unique<Waterfall>(line, settings_, output_);
    } else {
      framer = std::make_unique<Assembler>(line, settings_, output_);
      assembler = static_cast<Assembler*>(framer.get());
      assembler->detector().configure(settings_);
    }

    if (framer_ && has_lines_) {
      with_output([this](LineOutput& out) {
        output_.attach(out);
        framer_->drain();
      });
    }
    framer_ = std::move(framer);
    assembler_ = assembler;
    line_ = line;
    options_ = settings_;
    output_.configure(line, options_);
    GST_INFO_OBJECT(element(), "frames of up to %zu lines", options_.row_limit(line));
  }

  // Counts repeated rows too, since the caps' frame rate is this over the height.
  double output_row_rate_hz(double line_rate_hz) const {
    if (options_.waterfall_rate_hz > 0)
      return options_.waterfall_rate_hz * options_.height;
    if (options_.trigger != FrameTrigger::none)
      return 0;
    const auto rows = static_cast<double>(options_.row_limit(line_));
    return line_rate_hz * rows / (rows - options_.overlap);
  }

  // An object's length is not known. Claiming max-height would make every sink wait that long.
  size_t held_lines(size_t block_height) const {
    if (options_.height == 0 || options_.waterfall_rate_hz > 0)
      return 0;
    if (options_.trigger != FrameTrigger::none)
      return options_.height - 1 + options_.debounce;
    const bool ends_with_block =
        options_.height % block_height == 0 && options_.overlap % block_height == 0;
    return options_.height - (ends_with_block ? block_height : 1);
  }

  std::vector<Request> take_requests() {
    const std::lock_guard lock(requests_mutex_);
    has_requests_ = false;
    return std::exchange(requests_, {});
  }

  void serve_requests() {
    for (const Request request : take_requests()) {
      if (!assembler_)
        framer_->hand_over();
      else if (request == Request::trigger)
        assembler_->trigger();
      else
        assembler_->end_on_request();
    }
  }

  void on_timer(LineOutput& out) {
    const bool has_expired = timer_.take_expiry() && options_.timeout_us > 0;
    if (!framer_ || !has_lines_)
      return;
    output_.attach(out);
    serve_requests();
    if (!has_expired)
      return;
    // A paused pipeline is not a stopped belt, so the time counts anew when it plays again.
    const bool is_paused = is_paused_after_preroll();
    if (std::exchange(was_paused_, is_paused) || is_paused)
      timer_.restart(std::max(options_.timeout_us, paused_poll_us));
    else
      framer_->hand_over();
  }

  bool is_paused_after_preroll() const {
    GST_OBJECT_LOCK(element());
    const bool is_playing = GST_STATE(element()) == GST_STATE_PLAYING;
    GST_OBJECT_UNLOCK(element());
    return !is_playing && output_.frames() > 0;
  }

  // Warns each time that the count has doubled.
  void report_missed_edges(uint64_t edges) {
    if (edges == 0)
      return;
    const uint64_t before = missed_edges_.fetch_add(edges);
    if (std::bit_width(before) == std::bit_width(before + edges))
      return;
    post_warning(element(), text("Trigger edges that came during a frame, and started none: ",
                                 before + edges, ". Lower the height, or set debounce."));
  }

  void warn_of_no_frame() const {
    const char* advice =
        "Check the trigger input and polarity; only line-scan sources record inputs.";
    if (output_.dropped_lines() > 0)
      advice = "They did not fill one: lower the height, or use partial=pad or emit.";
    else if (options_.trigger == FrameTrigger::content)
      advice = "Check the threshold and polarity.";
    else if (options_.trigger == FrameTrigger::software)
      advice = "Emit the \"trigger\" signal to start one.";
    post_warning(element(), text("The stream's lines gave no frame. ", advice));
  }

  static constexpr uint64_t paused_poll_us = 50000;

  SettingsStore<AssembleSettings> store_;
  AssembleSettings settings_;

  // Under the stream lock.
  LineFormat line_;
  FramingOptions options_;
  FrameOutput output_;
  std::unique_ptr<Framer> framer_;
  Assembler* assembler_ = nullptr;  // `framer_`, unless that is a waterfall
  bool has_lines_ = false;
  bool was_paused_ = false;

  LossReporter losses_;
  std::atomic<uint64_t> view_losses_ = 0;
  std::atomic<uint64_t> missed_edges_ = 0;

  // A leaf.
  std::mutex requests_mutex_;
  std::vector<Request> requests_;
  std::atomic<bool> has_requests_ = false;

  // Last, so that its thread ends before the rest goes.
  IdleTimer timer_;
};

Assemble& assemble_of(GstElement* element) {
  return static_cast<Assemble&>(gst_line_filter_get_filter(element));
}

template <Request Kind>
void install_signal(gpointer element_class, const char* name) {
  void (*const handler)(GstElement*) = [](GstElement* element) {
    guard(element, [&] { assemble_of(element).request(Kind); });
  };
  g_signal_new_class_handler(name, G_TYPE_FROM_CLASS(element_class),
                             static_cast<GSignalFlags>(G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION),
                             G_CALLBACK(handler), nullptr, nullptr, nullptr, G_TYPE_NONE, 0);
}

void install_properties(gpointer element_class) {
  Properties<AssembleSettings> properties(element_class);
  install_settings(properties);
  properties.add_read_only(
      g_param_spec_boxed(
          "stats", "Statistics", "Counts of frames, lines-lost, lines-dropped and triggers-missed",
          GST_TYPE_STRUCTURE, static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      [](GstElement* element, GValue* value) {
        g_value_take_boxed(value, assemble_of(element).make_stats());
      });
}

}  // namespace
}  // namespace linescan

struct GstLineAssemble {
  GstLineFilter parent;
};

struct GstLineAssembleClass {
  GstLineFilterClass parent_class;
};

G_DEFINE_TYPE(GstLineAssemble, gst_line_assemble, GST_TYPE_LINE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(lineassemble, "lineassemble", GST_RANK_NONE,
                            gst_line_assemble_get_type());

static void gst_line_assemble_init(GstLineAssemble* /*self*/) {}

static void gst_line_assemble_class_init(GstLineAssembleClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_assemble_debug, "lineassemble", 0, "Frames from lines");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(element_class, "Line assembler", "Filter/Video",
                                        "Gathers lines into frames, by count or by trigger",
                                        "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineFilter> {
    return std::make_unique<Assemble>(element);
  };
  klass->parent_class.kept = {.height = false};
  install_properties(klass);
  install_signal<Request::trigger>(klass, "trigger");
  install_signal<Request::end_frame>(klass, "end-frame");
}

static gboolean plugin_init(GstPlugin* plugin) {
  return GST_ELEMENT_REGISTER(lineassemble, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, lineassemble,
                  "Frames from line-scan streams", plugin_init, PACKAGE_VERSION, "LGPL", PACKAGE,
                  PACKAGE_ORIGIN)
