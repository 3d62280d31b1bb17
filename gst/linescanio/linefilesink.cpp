// SPDX-License-Identifier: LGPL-2.1-or-later
// linefilesink writes lines to TIFF, PNG or CSV at their full depth: all into one picture of any
// length or, with %d in the name, each buffer into its own.
//
//   gst-launch-1.0 linescansrc num-lines=2000 ! linefilesink location=scan.tif
#include <gst/base/gstbasesink.h>

#include "core/files/recording.h"
#include "core/text.h"
#include "gst/common/guard.h"
#include "gst/common/line_buffer.h"
#include "gst/common/line_input.h"
#include "gst/common/line_pool.h"
#include "gst/common/properties.h"
#include "gst/linescanio/elements.h"

GST_DEBUG_CATEGORY_STATIC(line_file_sink_debug);
#define GST_CAT_DEFAULT line_file_sink_debug

namespace linescan {
namespace {

constexpr gint64 progress_interval_us = G_USEC_PER_SEC;

struct Settings : RecordingSettings {
  bool post_messages = true;
};

class FileSink {
 public:
  explicit FileSink(GstElement* element) : element_(element), store_(element) {}

  void start() {
    settings_ = store_.get();
    recording_.emplace(settings_, [this] { post_current_exception(element_); });
    input_.reset();
    lines_ = 0;
    announced_lines_ = 0;
    next_progress_us_ = g_get_monotonic_time() + progress_interval_us;
  }

  void set_caps(GstCaps* caps) {
    GST_DEBUG_OBJECT(element_, "caps %" GST_PTR_FORMAT, caps);
    // The old format goes first, so that no buffer is read by it if the new one is refused.
    format_.reset();
    const BlockFormat format = parse_caps(caps);
    recording_->set_format(format.stream);
    format_ = format;
  }

  bool is_negotiated() const { return format_.has_value(); }

  void render(GstBuffer* buffer) {
    input_.read(buffer, *format_);
    const MappedLines mapped(buffer, format_->stream.line, input_.records(), GST_MAP_READ);
    lines_ += recording_->write(mapped.lines());
    if (recording_->has_file_per_block())
      announce_file();
    if (settings_.post_messages && g_get_monotonic_time() >= next_progress_us_) {
      next_progress_us_ = g_get_monotonic_time() + progress_interval_us;
      post("linefilesink-progress");
    }
  }

  void end_stream() {
    recording_->flush();
    announce_file();
    if (lines_ == 0) {
      post_warning(element_, text("The stream ended without a line, so \"", settings_.location,
                                  "\" was not written. Check the source and its trigger."));
    }
  }

  void stop() {
    // A failure to complete the file must not hold up the change of state.
    guard(element_, [&] {
      recording_->close();
      announce_file();
    });
    recording_.reset();
    format_.reset();
  }

  uint64_t lines() const { return lines_; }

 private:
  void announce_file() {
    if (settings_.post_messages && announced_lines_ != lines_)
      post("linefilesink-file");
    announced_lines_ = lines_;
  }

  void post(const char* name) {
    const RecordingProgress progress = recording_->progress();
    GstStructure* const fields =
        gst_structure_new(name, "location", G_TYPE_STRING, progress.path.c_str(), "index",
                          G_TYPE_UINT64, progress.index, "lines", G_TYPE_UINT64, progress.lines,
                          "total-lines", G_TYPE_UINT64, progress.total_lines, nullptr);
    gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), fields));
  }

  GstElement* element_;
  SettingsStore<Settings> store_;
  Settings settings_;

  std::optional<Recording> recording_;
  std::optional<BlockFormat> format_;
  LineInput input_;
  std::atomic<uint64_t> lines_ = 0;
  uint64_t announced_lines_ = 0;
  gint64 next_progress_us_ = 0;
};

}  // namespace
}  // namespace linescan

using namespace linescan;

struct GstLineFileSink {
  GstBaseSink parent;
  FileSink* sink;
};

struct GstLineFileSinkClass {
  GstBaseSinkClass parent_class;
};

G_DEFINE_TYPE(GstLineFileSink, gst_line_file_sink, GST_TYPE_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE(linefilesink, "linefilesink", GST_RANK_NONE,
                            gst_line_file_sink_get_type())

static FileSink& sink_of(gpointer instance) {
  return *static_cast<GstLineFileSink*>(instance)->sink;
}

static gboolean gst_line_file_sink_start(GstBaseSink* base) {
  return guard(GST_ELEMENT_CAST(base), [&] { sink_of(base).start(); });
}

static gboolean gst_line_file_sink_set_caps(GstBaseSink* base, GstCaps* caps) {
  return guard(GST_ELEMENT_CAST(base), [&] { sink_of(base).set_caps(caps); });
}

static gboolean gst_line_file_sink_propose_allocation(GstBaseSink* /*base*/, GstQuery* query) {
  return propose_allocation(query);
}

static GstFlowReturn gst_line_file_sink_render(GstBaseSink* base, GstBuffer* buffer) {
  if (!sink_of(base).is_negotiated())
    return GST_FLOW_NOT_NEGOTIATED;
  return guard(GST_ELEMENT_CAST(base), [&] { sink_of(base).render(buffer); }) ? GST_FLOW_OK
                                                                              : GST_FLOW_ERROR;
}

static gboolean gst_line_file_sink_event(GstBaseSink* base, GstEvent* event) {
  // Before the base class tells the application of the end, the file is whole.
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS &&
      !guard(GST_ELEMENT_CAST(base), [&] { sink_of(base).end_stream(); })) {
    gst_event_unref(event);
    return FALSE;
  }
  return GST_BASE_SINK_CLASS(gst_line_file_sink_parent_class)->event(base, event);
}

static gboolean gst_line_file_sink_stop(GstBaseSink* base) {
  sink_of(base).stop();
  return TRUE;
}

static void gst_line_file_sink_finalize(GObject* object) {
  delete &sink_of(object);
  G_OBJECT_CLASS(gst_line_file_sink_parent_class)->finalize(object);
}

static void gst_line_file_sink_init(GstLineFileSink* self) {
  self->sink = new FileSink(GST_ELEMENT(self));
  gst_base_sink_set_sync(&self->parent, FALSE);
  // The last sample would keep a whole frame from its pool.
  gst_base_sink_set_last_sample_enabled(&self->parent, FALSE);
}

static void install_properties(GstLineFileSinkClass* klass) {
  Properties<Settings> properties(klass);
  properties.add(
      {"location", "Location",
       "File to write: .tif, .tiff, .png or .csv. With %d or %05d, a file for each buffer"},
      &Settings::location);
  properties.add({"timing-location", "Timing location",
                  "CSV file for the record of each stored line; none if unset"},
                 &Settings::timing_location);
  properties.add_enum({"compression", "Compression", "Lossless compression of a TIFF"},
                      &Settings::compression, "GstLineFileSinkCompression",
                      {{Compression::none, "none", "Uncompressed, which is the fastest"},
                       {Compression::deflate, "deflate", "Deflate (ZIP)"}});
  properties.add({"index", "Index", "Number of the first file, with %d in the location"},
                 &Settings::index, 0, G_MAXUINT);
  properties.add({"post-messages", "Post messages",
                  "Post a message for each finished file, and one of progress each second"},
                 &Settings::post_messages);
  properties.add_read_only(
      g_param_spec_uint64("lines-written", "Lines written", "Lines stored since the start", 0,
                          G_MAXUINT64, 0, GParamFlags(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      [](GstElement* element, GValue* value) {
        g_value_set_uint64(value, sink_of(element).lines());
      });
}

static void gst_line_file_sink_class_init(GstLineFileSinkClass* klass) {
  GST_DEBUG_CATEGORY_INIT(line_file_sink_debug, "linefilesink", 0, "Line file sink");
  G_OBJECT_CLASS(klass)->finalize = gst_line_file_sink_finalize;
  install_properties(klass);

  auto* const element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_set_static_metadata(element_class, "Line file sink", "Sink/File/Video",
                                        "Writes lines to TIFF, PNG or CSV at their full depth",
                                        "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);

  auto* const base_class = GST_BASE_SINK_CLASS(klass);
  base_class->start = gst_line_file_sink_start;
  base_class->set_caps = gst_line_file_sink_set_caps;
  base_class->propose_allocation = gst_line_file_sink_propose_allocation;
  base_class->render = gst_line_file_sink_render;
  base_class->event = gst_line_file_sink_event;
  base_class->stop = gst_line_file_sink_stop;
}
