// SPDX-License-Identifier: LGPL-2.1-or-later
// linestreamenc: lines, with their description, records and timestamps, as an .lscan byte stream.
//
//   gst-launch-1.0 linescansrc num-lines=1000 ! linestreamenc ! filesink location=scan.lscan
#include <algorithm>
#include <utility>

#include "core/lscan/encoder.h"
#include "gst/common/line_buffer.h"
#include "gst/common/line_receiver.h"
#include "gst/common/pad_element.h"
#include "gst/linescanio/lscan_labels.h"

namespace linescan {
namespace {

// From this size on, pixels go downstream in upstream's memory. Below it a copy costs less than
// more memory objects.
constexpr size_t min_shared_bytes = size_t{8} << 10;

struct Settings {
  // Four times SRT's default latency.
  double linger_us = 500'000;
  // The most that a UDP datagram holds over IPv4.
  unsigned max_packet_bytes = 65507;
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

// Keeps a buffer mapped, and out of its pool, while packets point into it.
struct HeldInput {
  HeldInput(BufferPtr input, const LineFormat& format, std::span<LineRecord> records)
      : buffer(std::move(input)), mapped(buffer.get(), format, records, GST_MAP_READ) {}

  BufferPtr buffer;
  MappedLines mapped;
};

class StreamEncoder : public PadElement, private lscan::PacketSink {
 public:
  explicit StreamEncoder(GstElement* element) : PadElement(element) {
    gst_pad_use_fixed_caps(src_pad_);
  }

  void start() override {
    PadElement::start();
    max_buffer_bytes_ = settings_.get().max_packet_bytes;
    state_.encoder.set_packet_limit(max_buffer_bytes_);
  }

  void stop() override {
    state_ = {};
    input_.stop();
  }

 private:
  struct State {
    std::optional<GstSegment> segment;
    GstClockTime last_time = 0;
    std::optional<BlockFormat> format;
    lscan::Encoder encoder;
    std::shared_ptr<HeldInput> held;
    PoolPtr pool;
    size_t pool_bytes = 0;
    GstFlowReturn flow = GST_FLOW_OK;
  };

  bool sink_event(GstEvent* event) override {
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event, &caps);
      state_.format.reset();
      const BlockFormat format = input_.set_caps(caps);
      state_.encoder.set_format(stored_format(format.stream, caps));
      state_.format = format;
      send_caps();
    } else if (type == GST_EVENT_SEGMENT) {
      send_segment(event);
    } else if (type == GST_EVENT_FLUSH_STOP) {
      // filesink empties its file, so what follows must stand alone.
      state_.encoder.restart();
      state_.segment.reset();
      input_.end_stream();
    } else if (type == GST_EVENT_EOS) {
      if (!state_.segment)
        send_segment(nullptr);
      state_.flow = GST_FLOW_OK;
      state_.encoder.finish(*this);
      input_.end_stream();
    }
    return type != GST_EVENT_CAPS && type != GST_EVENT_SEGMENT;
  }

  void send_caps() {
    if (gst_pad_has_current_caps(src_pad_))
      return;
    // Receivers of every version know the first type.
    CapsPtr caps(gst_caps_new_empty_simple(lscan::media_type));
    if (gst_caps_is_empty(CapsPtr(gst_pad_peer_query_caps(src_pad_, caps.get())).get()))
      caps.reset(gst_caps_new_empty_simple(lscan::video_media_type));
    gst_pad_push_event(src_pad_, gst_event_new_caps(caps.get()));
  }

  // Packets keep their lines' times, by which a network sink paces them. A segment in bytes would
  // make filesink seek, and one with a stop would have it drop the end packet.
  void send_segment(GstEvent* upstream) {
    GstSegment segment{};
    if (upstream)
      gst_event_copy_segment(upstream, &segment);
    if (segment.format != GST_FORMAT_TIME || segment.rate < 0)
      gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.stop = GST_CLOCK_TIME_NONE;
    state_.segment = segment;
    state_.last_time = segment.start;
    GstEvent* const event = gst_event_new_segment(&segment);
    if (upstream)
      gst_event_set_seqnum(event, gst_event_get_seqnum(upstream));
    send_caps();
    gst_pad_push_event(src_pad_, event);
  }

  GstFlowReturn chain(BufferPtr buffer) override {
    if (!state_.format)
      return GST_FLOW_NOT_NEGOTIATED;
    state_.flow = GST_FLOW_OK;
    buffer = input_.receive(std::move(buffer));
    state_.held = std::make_shared<HeldInput>(std::move(buffer), state_.format->stream.line,
                                              input_.records());
    state_.encoder.encode(state_.held->mapped.lines(), lscan::labels_of(state_.held->buffer.get()),
                          *this);
    state_.held.reset();
    return state_.flow;
  }

  void add_packet(lscan::PacketType type, lscan::Bytes head, const ConstLines& rows,
                  uint64_t time_ns) override {
    if (state_.flow != GST_FLOW_OK)
      return;
    BufferPtr packet = pack(head, rows);
    GST_BUFFER_PTS(packet.get()) = time_ns;
    if (time_ns != unknown_time)
      state_.last_time = std::max(state_.last_time, time_ns);
    if (type == lscan::PacketType::end)
      linger(packet.get());
    // A receiver can start at a format packet.
    if (type != lscan::PacketType::format)
      GST_BUFFER_FLAG_SET(packet.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    state_.flow = gst_buffer_get_size(packet.get()) <= max_buffer_bytes_
                      ? gst_pad_push(src_pad_, packet.release())
                      : gst_pad_push_list(src_pad_, cut(packet.get()));
  }

  // The format cannot divide a row among packets, but a receiver joins whatever bytes it gets.
  GstBufferList* cut(GstBuffer* packet) const {
    GstBufferList* const pieces = gst_buffer_list_new();
    const size_t size = gst_buffer_get_size(packet);
    for (size_t at = 0; at < size; at += max_buffer_bytes_) {
      GstBuffer* const piece = gst_buffer_copy_region(packet, GST_BUFFER_COPY_ALL, at,
                                                      std::min(max_buffer_bytes_, size - at));
      GST_BUFFER_PTS(piece) = GST_BUFFER_PTS(packet);
      if (at > 0)
        GST_BUFFER_FLAG_SET(piece, GST_BUFFER_FLAG_DELTA_UNIT);
      gst_buffer_list_add(pieces, piece);
    }
    return pieces;
  }

  BufferPtr pack(lscan::Bytes head, const ConstLines& rows) {
    const size_t pixel_bytes = rows.rows() * rows.format.bytes();
    if (pixel_bytes > 0 && (rows.stride != rows.format.bytes() || pixel_bytes < min_shared_bytes))
      return copy(head, rows, head.size() + pixel_bytes);
    BufferPtr buffer(gst_buffer_new_memdup(head.data(), head.size()));
    using Holder = std::shared_ptr<HeldInput>;
    if (pixel_bytes > 0) {
      gst_buffer_append_memory(
          buffer.get(),
          gst_memory_new_wrapped(GST_MEMORY_FLAG_READONLY, const_cast<std::byte*>(rows.data),
                                 pixel_bytes, 0, pixel_bytes, new Holder(state_.held),
                                 [](gpointer holder) { delete static_cast<Holder*>(holder); }));
    }
    return buffer;
  }

  BufferPtr copy(lscan::Bytes head, const ConstLines& rows, size_t size) {
    if (size > state_.pool_bytes) {
      state_.pool = make_line_pool(nullptr, size);
      state_.pool_bytes = size;
    }
    BufferPtr buffer = acquire_from(state_.pool.get());
    GstMapInfo map;
    gst_buffer_map(buffer.get(), &map, GST_MAP_WRITE);
    std::byte* at = std::copy(head.begin(), head.end(), reinterpret_cast<std::byte*>(map.data));
    for (size_t y = 0; y < rows.rows(); ++y)
      at = std::copy_n(rows.row(y).data(), rows.format.bytes(), at);
    gst_buffer_unmap(buffer.get(), &map);
    gst_buffer_set_size(buffer.get(), static_cast<gssize>(size));
    return buffer;
  }

  // srtsink and tcpserversink drop what they have not delivered when the pipeline stops. A sink
  // that keeps time holds EOS back until its last buffer is over, so the end packet is made to
  // last.
  void linger(GstBuffer* end) const {
    const GstClockTime now = gst_segment_position_from_running_time(
        &state_.segment.value(), GST_FORMAT_TIME, running_time());
    GST_BUFFER_PTS(end) =
        GST_CLOCK_TIME_IS_VALID(now) ? MAX(now, state_.last_time) : state_.last_time;
    GST_BUFFER_DURATION(end) = static_cast<GstClockTime>(settings_.get().linger_us * GST_USECOND);
  }

  SettingsStore<Settings> settings_{get()};
  size_t max_buffer_bytes_ = 0;
  LineReceiver input_{*this, sink_pad_};
  State state_;
};

void install_properties(gpointer element_class) {
  Properties<Settings> properties(element_class);
  properties.add({"max-packet-size", "Maximum packet size",
                  "The most bytes in an output buffer, which udpsink sends as one datagram. A "
                  "longer line takes several"},
                 &Settings::max_packet_bytes, 256, G_MAXINT);
  properties.add(
      {"linger", "Linger",
       "Microseconds for which a sink with sync=true stays open after the last line, so that "
       "the network can deliver it. Keep it above the latency of SRT",
       Mutable::playing},
      &Settings::linger_us, 0, 3600e6);
}

}  // namespace

bool register_linestreamenc(GstPlugin* plugin) {
  return register_element<StreamEncoder>(
      plugin,
      {.name = "linestreamenc",
       .type_name = "GstLineStreamEnc",
       .long_name = "Line stream encoder",
       .classification = "Codec/Encoder/Video",
       .description =
           "Packs lines with their description, records and timestamps into an .lscan byte stream",
       .install = install_properties,
       .src_caps = lscan::all_media_types});
}

}  // namespace linescan
