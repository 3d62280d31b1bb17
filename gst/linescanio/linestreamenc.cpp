// SPDX-License-Identifier: LGPL-2.1-or-later
// linestreamenc: lines, with their description, records and timestamps, as an .lscan byte stream.
//
//   gst-launch-1.0 linescansrc num-lines=1000 ! linestreamenc ! filesink location=scan.lscan
#include <gst/gst.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "core/lscan/encoder.h"
#include "gst/common/guard.h"
#include "gst/common/line_input.h"
#include "gst/common/line_pool.h"
#include "gst/common/pads.h"
#include "gst/common/properties.h"
#include "gst/linescanio/elements.h"
#include "gst/linescanio/lscan_labels.h"
#include "gst/linescanio/packet_output.h"

GST_DEBUG_CATEGORY_STATIC(linestreamenc_debug);
#define GST_CAT_DEFAULT linestreamenc_debug

namespace linescan {
namespace {

struct Settings {
  // Four times SRT's default latency.
  double linger_us = 500'000;
};

lscan::Format stored_format(const StreamFormat& stream, const GstCaps* caps) {
  const GstStructure* const fields = gst_caps_get_structure(caps, 0);
  lscan::Format format{stream};
  int width = 0;
  int height = 0;
  if (gst_structure_get_fraction(fields, "pixel-aspect-ratio", &width, &height) && width > 0) {
    format.aspect_width = width;
    format.aspect_height = height;
  }
  if (const char* const colorimetry = gst_structure_get_string(fields, "colorimetry"))
    format.colorimetry = colorimetry;
  return format;
}

// Everything here runs with the stream lock held, or streaming stopped.
class StreamEncoder : private lscan::PacketSink {
 public:
  StreamEncoder(GstElement* element, GstPad* sink_pad, GstPad* src_pad)
      : element_(element),
        sink_pad_(sink_pad),
        src_pad_(src_pad),
        settings_(element),
        output_(src_pad) {}

  void stop();
  GstFlowReturn chain(BufferPtr buffer);
  bool sink_event(EventPtr event);

 private:
  void set_caps(const GstCaps* caps);
  void send_caps();
  void send_segment(GstEvent* upstream);
  void finish();
  bool may_gather() const;
  void linger(OutgoingPacket& end) const;
  void add_packet(lscan::PacketType type, lscan::Bytes head, const ConstLines& rows,
                  uint64_t time_ns) override;

  GstElement* element_;
  GstPad* sink_pad_;
  GstPad* src_pad_;
  SettingsStore<Settings> settings_;
  std::optional<GstSegment> segment_;
  GstClockTime last_time_ = 0;
  std::optional<BlockFormat> format_;
  LineInput input_;
  lscan::Encoder encoder_;
  std::shared_ptr<HeldInput> held_;
  PacketOutput output_;
  // Unset until a segment's first buffer has gone, which a sink needs at once for its preroll.
  std::optional<bool> gathers_;
};

void StreamEncoder::stop() {
  format_.reset();
  segment_.reset();
  input_.reset();
  encoder_ = {};
  output_.stop();
  gathers_.reset();
}

void StreamEncoder::set_caps(const GstCaps* caps) {
  GST_DEBUG_OBJECT(element_, "Encoding %" GST_PTR_FORMAT, caps);
  format_.reset();
  const BlockFormat format = parse_caps(caps);
  encoder_.set_format(stored_format(format.stream, caps));
  format_ = format;
  send_caps();
}

void StreamEncoder::send_caps() {
  if (gst_pad_has_current_caps(src_pad_))
    return;
  const CapsPtr caps(gst_pad_get_pad_template_caps(src_pad_));
  gst_pad_push_event(src_pad_, gst_event_new_caps(caps.get()));
}

// Packets keep their lines' times, by which a network sink paces them. A segment in bytes would
// make filesink seek, and one with a stop would have it drop the end packet.
void StreamEncoder::send_segment(GstEvent* upstream) {
  GstSegment segment{};
  if (upstream)
    gst_event_copy_segment(upstream, &segment);
  if (segment.format != GST_FORMAT_TIME || segment.rate < 0)
    gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.stop = GST_CLOCK_TIME_NONE;
  output_.send_gathered();
  gathers_.reset();
  segment_ = segment;
  last_time_ = segment.start;
  GstEvent* const event = gst_event_new_segment(&segment);
  if (upstream)
    gst_event_set_seqnum(event, gst_event_get_seqnum(upstream));
  send_caps();
  gst_pad_push_event(src_pad_, event);
}

void StreamEncoder::finish() {
  if (!segment_)
    send_segment(nullptr);
  encoder_.finish(*this);
  output_.take_flow();
  input_.reset();
}

// Only on the way from a source that is not live to a file does nobody wait for the latest line.
bool StreamEncoder::may_gather() const {
  gboolean is_live = TRUE;
  const QueryPtr latency(gst_query_new_latency());
  if (gst_pad_peer_query(sink_pad_, latency.get()))
    gst_query_parse_latency(latency.get(), &is_live, nullptr, nullptr);
  gboolean is_file = FALSE;
  const QueryPtr seeking(gst_query_new_seeking(GST_FORMAT_BYTES));
  if (gst_pad_peer_query(src_pad_, seeking.get()))
    gst_query_parse_seeking(seeking.get(), nullptr, &is_file, nullptr, nullptr);
  return is_file && !is_live;
}

// srtsink and tcpserversink drop what they have not delivered when the pipeline stops. A sink that
// keeps time holds EOS back until its last buffer is over, so the end packet is made to last.
void StreamEncoder::linger(OutgoingPacket& end) const {
  const GstClockTime now = gst_segment_position_from_running_time(
      &segment_.value(), GST_FORMAT_TIME, gst_element_get_current_running_time(element_));
  end.pts = GST_CLOCK_TIME_IS_VALID(now) ? MAX(now, last_time_) : last_time_;
  end.duration = static_cast<GstClockTime>(settings_.get().linger_us * GST_USECOND);
}

bool StreamEncoder::sink_event(EventPtr event) {
  GstCaps* caps = nullptr;
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_CAPS:
      gst_event_parse_caps(event.get(), &caps);
      return guard(element_, [&] { set_caps(caps); });
    case GST_EVENT_SEGMENT:
      send_segment(event.get());
      return true;
    case GST_EVENT_FLUSH_STOP:
      // filesink empties its file, so what follows must stand alone.
      encoder_.restart();
      output_.stop();
      gathers_.reset();
      segment_.reset();
      input_.reset();
      break;
    case GST_EVENT_EOS:
      guard(element_, [&] { finish(); });
      break;
    default:
      break;
  }
  return forward_event(sink_pad_, element_, std::move(event));
}

GstFlowReturn StreamEncoder::chain(BufferPtr buffer) {
  if (!format_)
    return GST_FLOW_NOT_NEGOTIATED;
  const bool encoded = guard(element_, [&] {
    input_.read(buffer.get(), *format_);
    held_ = std::make_shared<HeldInput>(std::move(buffer), format_->stream.line, input_.records());
    encoder_.encode(held_->mapped.lines(), lscan::labels_of(held_->buffer.get()), *this);
  });
  held_.reset();
  if (!gathers_)
    gathers_ = may_gather();
  return encoded ? output_.take_flow() : GST_FLOW_ERROR;
}

void StreamEncoder::add_packet(lscan::PacketType type, lscan::Bytes head, const ConstLines& rows,
                               uint64_t time_ns) {
  OutgoingPacket packet{.head = head,
                        .rows = rows,
                        .input = held_,
                        .pts = time_ns,
                        .is_key = type == lscan::PacketType::format};
  if (time_ns != unknown_time)
    last_time_ = std::max(last_time_, time_ns);
  if (type == lscan::PacketType::end)
    linger(packet);
  if (gathers_.value_or(false) && type != lscan::PacketType::end)
    output_.gather(packet);
  else
    output_.send(packet);
}

}  // namespace
}  // namespace linescan

struct GstLineStreamEnc {
  GstElement parent;
  linescan::StreamEncoder* encoder;
};

struct GstLineStreamEncClass {
  GstElementClass parent_class;
};

G_DEFINE_TYPE(GstLineStreamEnc, gst_line_stream_enc, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(linestreamenc, "linestreamenc", GST_RANK_NONE,
                            gst_line_stream_enc_get_type())

static linescan::StreamEncoder& encoder_of(gpointer element) {
  return *static_cast<GstLineStreamEnc*>(element)->encoder;
}

static void gst_line_stream_enc_init(GstLineStreamEnc* self) {
  using namespace linescan;
  GstElement* const element = GST_ELEMENT(self);
  GstPad* const sink = add_pad(element, GST_ELEMENT_GET_CLASS(element), "sink");
  GstPad* const src = add_pad(element, GST_ELEMENT_GET_CLASS(element), "src");
  receive_on<encoder_of>(sink);
  gst_pad_set_query_function(sink, [](GstPad* pad, GstObject* parent, GstQuery* query) -> gboolean {
    return GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION
               ? propose_allocation(query)
               : gst_pad_query_default(pad, parent, query);
  });
  gst_pad_use_fixed_caps(src);
  self->encoder = new StreamEncoder(element, sink, src);
}

static void gst_line_stream_enc_class_init(GstLineStreamEncClass* klass) {
  GST_DEBUG_CATEGORY_INIT(linestreamenc_debug, "linestreamenc", 0, "Line stream encoder");
  G_OBJECT_CLASS(klass)->finalize = [](GObject* object) {
    delete &encoder_of(object);
    G_OBJECT_CLASS(gst_line_stream_enc_parent_class)->finalize(object);
  };
  linescan::Properties<linescan::Settings>(klass).add(
      {"linger", "Linger",
       "Microseconds for which a sink with sync=true stays open after the last line, so that the "
       "network can deliver it. Keep it above the latency of SRT",
       linescan::Mutable::playing},
      &linescan::Settings::linger_us, 0, 3600e6);

  GstElementClass* const element_class = GST_ELEMENT_CLASS(klass);
  element_class->change_state = [](GstElement* element, GstStateChange transition) {
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_line_stream_enc_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
      encoder_of(element).stop();
    return result;
  };
  gst_element_class_set_static_metadata(
      element_class, "Line stream encoder", "Codec/Encoder/Video",
      "Packs lines with their description, records and timestamps into an .lscan byte stream",
      "The gst-linescan authors");
  linescan::add_pad_template(element_class, GST_PAD_SINK, LINESCAN_ALL_CAPS);
  linescan::add_pad_template(element_class, GST_PAD_SRC, linescan::lscan::media_type);
}
