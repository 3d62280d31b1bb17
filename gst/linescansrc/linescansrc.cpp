// SPDX-License-Identifier: LGPL-2.1-or-later
// linescansrc gives the lines of a linear image sensor, real or simulated.
//
//   gst-launch-1.0 linescansrc sensor=ccd181 num-lines=2592 ! linefilesink location=chart.tif
#include "gst/linescansrc/linescansrc.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "core/text.h"
#include "gst/common/guard.h"
#include "gst/common/line_source.h"
#include "gst/common/properties.h"
#include "gst/linescansrc/settings.h"
#include "hal/device_kinds.h"
#include "hal/sensors/auto_exposure.h"

GST_DEBUG_CATEGORY_STATIC(line_scan_src_debug);
#define GST_CAT_DEFAULT line_scan_src_debug

namespace linescan {
namespace {

// A line arrives when it has been exposed and read.
uint64_t line_latency_ns(const StreamFormat& stream) {
  double latency_us = 0;
  for (const double exposure_us : stream.description.get(field::exposure_time).value_or(Numbers{}))
    latency_us = std::max(latency_us, exposure_us);
  if (stream.line_rate_hz > 0)
    latency_us += 1e6 / stream.line_rate_hz;
  return static_cast<uint64_t>(1e3 * latency_us);
}

class ScanSource : public LineSource {
 public:
  explicit ScanSource(GstElement* element)
      : LineSource(element), warn_(warning_handler(element)), store_(element) {}

  SourcePlan start() override {
    settings_ = store_.get();
    settings_.request.exposure_us = settings_.exposures();
    std::unique_ptr<Device> device = open_device(settings_.device, settings_.options, warn_);
    stream_ = device->configure(settings_.request);
    GST_INFO_OBJECT(element(), "%s gives %zu pixels at %g lines a second", settings_.device.c_str(),
                    stream_.line.width, stream_.line_rate_hz);
    SourcePlan plan{.format = {stream_, settings_.lines_per_buffer},
                    .is_live = device->is_live(),
                    .line_latency_ns = line_latency_ns(stream_),
                    .buffered_lines = device->buffered_lines()};
    lines_ = 0;
    steered_us_.reset();
    const std::lock_guard lock(device_mutex_);
    is_started_ = false;
    early_triggers_ = 0;
    device_ = std::move(device);
    return plan;
  }

  void stop() override {
    // Closing may take a while, and so happens after the lock is released.
    std::unique_ptr<Device> device;
    const std::lock_guard lock(device_mutex_);
    device.swap(device_);
  }

  Status read(const Lines& out) override {
    if (std::cmp_equal(lines_, settings_.num_lines))
      return Status::end;
    if (!is_started_)
      start_device();
    follow_settings();
    const Device::Status status = device_->read(out);
    if (status != Device::Status::line)
      return status == Device::Status::end ? Status::end : Status::cancelled;
    ++lines_;
    if (settings_.auto_exposure)
      steer_exposure(out);
    return Status::line;
  }

  void set_cancelled(bool cancelled) override { device_->set_cancelled(cancelled); }

  std::string loss_advice() const override {
    if (std::string advice = device_ ? device_->loss_advice() : ""; !advice.empty())
      return advice;
    return text("Lower the line rate, raise lines-per-buffer, or put a queue after the source.",
                settings_.request.trigger == Trigger::free_run
                    ? ""
                    : " A trigger is also lost if it comes before the last line is read.");
  }

  void trigger() {
    {
      const std::lock_guard lock(device_mutex_);
      if (device_ && store_.get().request.trigger == Trigger::software) {
        if (is_started_)
          device_->trigger();
        else
          ++early_triggers_;
        return;
      }
    }
    post_warning(element(),
                 "A trigger was ignored. Set trigger=software, and start the pipeline first.");
  }

 private:
  // A live source is first read some time after the application has seen it play.
  void start_device() {
    device_->start();
    const std::lock_guard lock(device_mutex_);
    is_started_ = true;
    for (; early_triggers_ > 0; --early_triggers_)
      device_->trigger();
  }

  void follow_settings() {
    if (!store_.refresh(latest_))
      return;
    const ScanSettings old = std::exchange(settings_, latest_);
    if (settings_.exposures() != old.exposures()) {
      try_change(warn_, [&] { device_->set_exposure(settings_.exposures()); });
      steered_us_.reset();
    }
    try_change(warn_, [&] { device_->set_options(settings_.options); });
  }

  void steer_exposure(const ConstLines& line) {
    const auto exposure_us = better_exposure(
        line, stream_.description, settings_.auto_exposure_target, device_->exposure_range());
    if (!exposure_us || exposure_us == steered_us_)
      return;
    GST_LOG_OBJECT(element(), "exposing for %g us", exposure_us->front());
    steered_us_ = exposure_us;
    try_change(warn_, [&] { device_->set_exposure(*exposure_us); });
  }

  const WarningHandler warn_;
  SettingsStore<ScanSettings> store_;
  ScanSettings settings_;
  ScanSettings latest_;
  StreamFormat stream_;

  // Guards this group against trigger(). The settings' lock and the device's own come after it.
  std::mutex device_mutex_;
  std::unique_ptr<Device> device_;
  bool is_started_ = false;
  uint64_t early_triggers_ = 0;

  uint64_t lines_ = 0;
  std::optional<Exposures> steered_us_;
};

void trigger(GstElement* element) {
  guard(element, [&] { static_cast<ScanSource&>(gst_line_source_get_source(element)).trigger(); });
}

void get_stats(GstElement* element, GValue* value) {
  const SourceStats stats = gst_line_source_get_stats(element);
  g_value_take_boxed(
      value, gst_structure_new("application/x-linescan-stats", "lines-delivered", G_TYPE_UINT64,
                               stats.delivered, "lines-lost", G_TYPE_UINT64, stats.lost,
                               "line-rate", G_TYPE_DOUBLE, stats.line_rate_hz, nullptr));
}

}  // namespace
}  // namespace linescan

struct GstLineScanSrc {
  GstLineSource parent;
};

struct GstLineScanSrcClass {
  GstLineSourceClass parent_class;
};

G_DEFINE_TYPE(GstLineScanSrc, gst_line_scan_src, GST_TYPE_LINE_SOURCE)
GST_ELEMENT_REGISTER_DEFINE(linescansrc, "linescansrc", GST_RANK_NONE,
                            gst_line_scan_src_get_type());

static void gst_line_scan_src_init(GstLineScanSrc* /*self*/) {}

static void gst_line_scan_src_class_init(GstLineScanSrcClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(line_scan_src_debug, "linescansrc", 0, "Line-scan source");
  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(element_class, "Line-scan source", "Source/Video/Hardware",
                                        "Reads lines from a linear image sensor, real or simulated",
                                        "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_RAW_CAPS("{ GRAY16_LE, RGBA64_LE }"));
  klass->parent_class.create = [](GstElement* element) -> std::unique_ptr<LineSource> {
    return std::make_unique<ScanSource>(element);
  };
  install_scan_properties(klass);
  Properties<ScanSettings>(klass).add_read_only(
      g_param_spec_boxed("stats", "Statistics",
                         "lines-delivered, lines-lost, and the line-rate measured in real time",
                         GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      get_stats);
  g_signal_new_class_handler("trigger", G_TYPE_FROM_CLASS(klass),
                             static_cast<GSignalFlags>(G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION),
                             G_CALLBACK(trigger), nullptr, nullptr, nullptr, G_TYPE_NONE, 0);
}
