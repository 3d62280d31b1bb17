// SPDX-License-Identifier: LGPL-2.1-or-later
// Calibrates, scans into scan.tif, and reads each frame's rows with their records.
//
//   c++ scan.cpp -o scan $(pkg-config --cflags --libs gstreamer-{linescan,app,video}-1.0)
//   ./scan sensor=kli-8023
//   ./scan is-live=true num-lines=-1    # until Ctrl-C
//
// The arguments are properties of linescansrc. With a real device, cover the lens for the dark
// reference and show it a white sheet for the flat one, in place of setting sim-scene.
#include <gst/app/gstappsink.h>
#include <gst/linescan/linescan.h>
#include <gst/video/video.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <string>

namespace {

std::atomic<bool> is_interrupted{false};

struct Release {
  void operator()(GstBus* bus) const { gst_object_unref(bus); }
  void operator()(GstElement* element) const { gst_object_unref(element); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GError* error) const { g_error_free(error); }
};

template <typename T>
using Owned = std::unique_ptr<T, Release>;

void throw_if(GError* error) {
  if (const Owned<GError> owned{error})
    throw std::runtime_error(owned->message);
}

// Plays for as long as it exists.
class Pipeline {
 public:
  explicit Pipeline(const std::string& launch_line) {
    GError* error = nullptr;
    pipeline_.reset(
        gst_parse_launch_full(launch_line.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error));
    throw_if(error);
    gst_element_set_state(pipeline_.get(), GST_STATE_PLAYING);
  }
  ~Pipeline() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

  Owned<GstElement> element(const char* name) const {
    return Owned<GstElement>(gst_bin_get_by_name(GST_BIN(pipeline_.get()), name));
  }

  void send_eos() const { gst_element_send_event(pipeline_.get(), gst_event_new_eos()); }

  // Whether the stream ends within that time. Throws if it fails.
  bool ends_within(GstClockTime timeout) const {
    const Owned<GstBus> bus(gst_element_get_bus(pipeline_.get()));
    const Owned<GstMessage> message(gst_bus_timed_pop_filtered(
        bus.get(), timeout, static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
    GError* error = nullptr;
    if (message && GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR)
      gst_message_parse_error(message.get(), &error, nullptr);
    throw_if(error);
    return message != nullptr;
  }

 private:
  Owned<GstElement> pipeline_;
};

// Prints each row's record and its mean level: of green, if the frame is in colour.
void print_rows(GstSample* sample) {
  GstBuffer* const buffer = gst_sample_get_buffer(sample);
  const GstLineScanMeta* const meta = gst_buffer_get_line_scan_meta(buffer);
  GstVideoInfo info;
  GstVideoFrame frame;
  if (!meta || !gst_video_info_from_caps(&info, gst_sample_get_caps(sample)) ||
      !gst_video_frame_map(&frame, &info, buffer, GST_MAP_READ))
    throw std::runtime_error("A frame cannot be read.");

  const int colour = GST_VIDEO_INFO_IS_GRAY(&info) ? 0 : 1;
  const size_t step = GST_VIDEO_FRAME_COMP_PSTRIDE(&frame, colour) / sizeof(guint16);
  const guint8* row = GST_VIDEO_FRAME_COMP_DATA(&frame, colour);
  for (int y = 0; y < info.height; ++y, row += GST_VIDEO_FRAME_COMP_STRIDE(&frame, colour)) {
    const GstLineScanRecord* const record = gst_line_scan_meta_get_record(meta, y);
    if (record->flags & GST_LINE_SCAN_FLAG_PADDING)
      continue;
    double sum = 0;
    for (int x = 0; x < info.width; ++x)
      sum += reinterpret_cast<const guint16*>(row)[x * step];
    std::printf("%" G_GUINT64_FORMAT ",%" G_GUINT64_FORMAT ",%.1f,%.1f\n", record->line_number,
                record->device_time, record->exposure[colour], sum / info.width);
  }
  gst_video_frame_unmap(&frame);
}

void scan(const std::string& settings) {
  const auto record = [&](const std::string& scene) {
    Pipeline("linescansrc" + settings + " num-lines=64 sim-scene=" + scene +
             " ! linefilesink location=" + scene + ".tif")
        .ends_within(GST_CLOCK_TIME_NONE);
  };
  record("dark");
  record("white");

  // With drop=true a slow reader misses frames, and does not hold up the recording.
  const Pipeline pipeline(
      "linescansrc num-lines=300" + settings +
      " ! linedarkflat dark=dark.tif flat=white.tif ! linecisstitch"
      " ! linergbalign ! lineassemble height=128 ! tee name=split"
      " split. ! queue ! linefilesink location=scan.tif"
      " split. ! queue ! appsink name=frames sync=false max-buffers=4 drop=true");
  (void)std::signal(SIGINT, [](int) { is_interrupted = true; });
  const Owned<GstElement> sink = pipeline.element("frames");
  std::puts("line,device_time_ns,exposure_us,mean");
  // appsink tells nothing of errors, so look at the bus whenever no frame comes.
  while (true) {
    // To stop early, send EOS and read on: it reaches the bus only after the last frame.
    if (is_interrupted.exchange(false))
      pipeline.send_eos();
    const Owned<GstSample> sample(
        gst_app_sink_try_pull_sample(GST_APP_SINK(sink.get()), GST_SECOND / 10));
    if (sample)
      print_rows(sample.get());
    else if (pipeline.ends_within(0))
      return;
  }
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  try {
    std::string settings;
    for (int i = 1; i < argc; ++i)
      settings.append(" ").append(argv[i]);
    scan(settings);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
