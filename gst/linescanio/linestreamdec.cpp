// SPDX-License-Identifier: LGPL-2.1-or-later
// linestreamdec: the lines of an .lscan byte stream, as they went into linestreamenc.
//
//   gst-launch-1.0 filesrc location=scan.lscan ! linestreamdec ! linefilesink location=scan.tif
#include <gst/video/video-color.h>

#include <algorithm>
#include <utility>

#include "core/lscan/decoder.h"
#include "core/lscan/duration.h"
#include "gst/common/line_output.h"
#include "gst/common/pad_element.h"
#include "gst/linescanio/lscan_labels.h"

namespace linescan {
namespace {

// A large input buffer is read in pieces that stay in the cache.
constexpr size_t piece_bytes = size_t{128} << 10;

// The caps fields that a StreamFormat does not hold.
CapsPtr display_caps(const lscan::Format& format) {
  CapsPtr caps = make_caps({format.stream});
  gst_caps_set_simple(caps.get(), "pixel-aspect-ratio", GST_TYPE_FRACTION, format.aspect_width,
                      format.aspect_height, nullptr);
  const char* const name = format.colorimetry.c_str();
  GstVideoColorimetry colorimetry;
  if (*name && g_str_is_ascii(name) && gst_video_colorimetry_from_string(&colorimetry, name))
    gst_caps_set_simple(caps.get(), "colorimetry", G_TYPE_STRING, name, nullptr);
  return caps;
}

class StreamDecoder : public PadElement, private lscan::DecoderListener {
 public:
  using PadElement::PadElement;

  void start() override {
    PadElement::start();
    losses_.emplace(
        Tally::of_lost_lines(*this, "The stream was joined late, or is damaged or cut off."));
    is_cut_off_ = false;
  }

  void stop() override {
    state_ = {};
    output_.stop();
    set_latency(0);
    file_duration_ = GST_CLOCK_TIME_NONE;
  }

  // With the names under which the counts were released.
  Fields stats() const override {
    Fields fields = PadElement::stats();
    fields.insert(fields.end(), {{"cut-off", is_cut_off_.load()},
                                 {"delivered", delivered_.load()},
                                 {"lost", lost_.load()},
                                 {"skipped-bytes", skipped_bytes_.load()}});
    return fields;
  }

 private:
  // What a flush forgets.
  struct State {
    std::unique_ptr<lscan::Decoder> decoder;
    GstFlowReturn flow = GST_FLOW_OK;
    // The height is 0 until caps have been sent for the stream.
    BlockFormat format;
    // The block being filled holds the rows from `head.first_row` up to `next_row`.
    lscan::LinesHead head;
    size_t next_row = 0;
    bool after_break = false;

    EventPtr upstream_segment;
    GstClockTime upstream_pts = GST_CLOCK_TIME_NONE;
    std::optional<GstSegment> segment;
    GstClockTime last_pts = 0;
    GstClockTime end_time = GST_CLOCK_TIME_NONE;
  };

  lscan::Decoder& decoder() {
    if (!state_.decoder)
      state_.decoder = std::make_unique<lscan::Decoder>(static_cast<DecoderListener&>(*this));
    return *state_.decoder;
  }

  GstFlowReturn chain(BufferPtr buffer) override {
    state_.upstream_pts = GST_BUFFER_PTS(buffer.get());
    // It stays so if decoding throws.
    state_.flow = GST_FLOW_ERROR;
    GstFlowReturn flow = GST_FLOW_OK;
    // Memory by memory, as mapping the whole would copy it.
    for (guint index = 0; index < gst_buffer_n_memory(buffer.get()); ++index) {
      GstMapInfo map;
      if (!gst_memory_map(gst_buffer_peek_memory(buffer.get(), index), &map, GST_MAP_READ)) {
        throw Error(Error::Kind::read, "A buffer cannot be mapped.",
                    "Have the element before this one give system memory.");
      }
      const auto unmap = [](GstMapInfo* mapped) { gst_memory_unmap(mapped->memory, mapped); };
      const std::unique_ptr<GstMapInfo, decltype(unmap)> mapped(&map);
      for (size_t at = 0; at < map.size && flow == GST_FLOW_OK; at += piece_bytes) {
        decoder().append(std::as_bytes(std::span(map.data + at, MIN(piece_bytes, map.size - at))));
        flow = decode();
      }
    }
    return state_.flow = flow;
  }

  GstFlowReturn decode() {
    const uint64_t skipped_before = decoder().skipped_bytes();
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK && decoder().step())
      flow = output_.commit();
    skipped_bytes_ += decoder().skipped_bytes() - skipped_before;
    return flow;
  }

  void finish() {
    // Upstream also sends EOS when we have stopped it, and then the stream is not at fault.
    if (state_.flow != GST_FLOW_OK)
      return;
    decoder().close();
    if (decode() == GST_FLOW_OK && !decoder().finish()) {
      is_cut_off_ = true;
      warn(
          "The .lscan stream is cut off, so its last lines may be missing. Let the sender "
          "finish with EOS, as gst-launch-1.0 -e does.");
    }
    output_.commit();
    losses_->flush();
  }

  bool sink_event(GstEvent* event) override {
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_SEGMENT) {
      state_.upstream_segment.reset(gst_event_ref(event));
      measure_file(event);
    } else if (type == GST_EVENT_EOS) {
      guard(get(), [&] { finish(); });
      advance(GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, false);
      state_.decoder.reset();
    } else if (type == GST_EVENT_FLUSH_STOP) {
      state_ = {};
      output_.reset();
    }
    // A gap is in upstream's time, which need not be the lines'.
    return type != GST_EVENT_SEGMENT && type != GST_EVENT_CAPS && type != GST_EVENT_GAP;
  }

  // The file is opened a second time, since a queue before the decoder rules out pull mode.
  void measure_file(GstEvent* segment_event) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(segment_event, &segment);
    const QueryPtr query(gst_query_new_uri());
    g_autofree gchar* uri = nullptr;
    if (segment->format == GST_FORMAT_BYTES && gst_pad_peer_query(sink_pad_, query.get()))
      gst_query_parse_uri(query.get(), &uri);
    const StringPtr path(uri ? g_filename_from_uri(uri, nullptr, nullptr) : nullptr);
    GstClockTime duration = GST_CLOCK_TIME_NONE;
    try {
      if (path && is_ordinary_file(path.get()))
        duration = lscan::duration_ns(InputFile(path.get())).value_or(duration);
    } catch (const Error& error) {
      // Decoding reports what is wrong, when it gets there.
      LINESCAN_ELEMENT_LOG(*this, INFO, "no duration: %s", error.what());
    }
    if (file_duration_.exchange(duration) != duration)
      gst_element_post_message(get(), gst_message_new_duration_changed(GST_OBJECT(get())));
  }

  bool query(GstPad* pad, GstQuery* query) override {
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (pad == src_pad_ && GST_QUERY_TYPE(query) == GST_QUERY_DURATION)
      gst_query_parse_duration(query, &format, nullptr);
    const GstClockTime duration = file_duration_;
    if (format != GST_FORMAT_TIME || duration > G_MAXINT64)
      return PadElement::query(pad, query);
    gst_query_set_duration(query, format, static_cast<gint64>(duration));
    return true;
  }

  void set_format(const lscan::Format& format) override {
    send_part_of_block();
    state_.format = {format.stream, 0};
    output_.copy_other_fields(display_caps(format).get());
  }

  void interrupt(uint64_t lost) override {
    send_part_of_block();
    output_.mark_break();
    state_.after_break = true;
    losses_->add(lost);
  }

  void add_lines(const lscan::LinesPayload& lines) override {
    const lscan::LinesHead& head = lines.head;
    if (output_.block() &&
        (head.block_rows != state_.format.height || head.first_row != state_.next_row))
      interrupt(0);
    if (!output_.block())
      begin_block(head);
    follow_upstream_segment(head.rows > 0 ? lines.record(0).pts_ns : unknown_time);

    const size_t row_bytes = state_.format.stream.line.bytes();
    for (size_t y = 0; y < head.rows; ++y)
      std::copy_n(&lines.pixels[y * row_bytes], row_bytes, output_.add_row(lines.record(y)).data());
    delivered_ += head.rows;
    state_.next_row = head.first_row + head.rows + head.padding_rows;
    // A block that lacks its top is sent without its padding.
    for (size_t y = 0; state_.head.first_row == 0 && y < head.padding_rows; ++y)
      output_.add_padding();

    if (output_.is_full()) {
      const lscan::BlockLabels& labels = state_.head.labels;
      lscan::set_flags(output_.block(), labels);
      advance(labels.pts_ns, labels.duration_ns, labels.flags & labels.discont);
      output_.end_block({.time_ns = std::pair(labels.pts_ns, labels.duration_ns)});
    } else if (state_.next_row == state_.format.height) {
      send_part_of_block();
    }
  }

  void begin_block(const lscan::LinesHead& head) {
    state_.head = head;
    if (std::exchange(state_.format.height, head.block_rows) == head.block_rows)
      return;
    output_.set_format(state_.format);
    // A first buffer that is only part of a block arrives up to this much earlier than the rest.
    const double rate_hz = state_.format.stream.line_rate_hz;
    const double block_s = rate_hz > 0 ? std::min((head.block_rows - 1.0) / rate_hz, 3600.0) : 0;
    set_latency(std::max(latency(), static_cast<GstClockTime>(block_s * GST_SECOND)));
  }

  void send_part_of_block() {
    if (!output_.block())
      return;
    for (const LineRecord& record : output_.records())
      advance(record.pts_ns, record.duration_ns, false);
    output_.end_block({.after_break = state_.head.first_row > 0 ||
                                      (state_.head.labels.flags & lscan::BlockLabels::discont)});
  }

  // Straight behind linestreamenc, packets still bear their lines' times, and its segment holds.
  void follow_upstream_segment(GstClockTime pts) {
    const GstSegment* segment = nullptr;
    if (!state_.upstream_segment || pts != state_.upstream_pts || !GST_CLOCK_TIME_IS_VALID(pts))
      return;
    gst_event_parse_segment(state_.upstream_segment.get(), &segment);
    if (segment->format != GST_FORMAT_TIME)
      return;
    state_.segment = *segment;
    state_.end_time = GST_CLOCK_TIME_NONE;
    gst_pad_push_event(src_pad_, state_.upstream_segment.release());
  }

  // Comes before lines are sent. A new segment makes the sender's timestamps play from now on.
  void advance(GstClockTime pts, GstClockTime duration, bool discont) {
    const bool timed = GST_CLOCK_TIME_IS_VALID(pts);
    discont = std::exchange(state_.after_break, false) || discont;
    if (!state_.segment ||
        (timed && discont && GST_CLOCK_TIME_IS_VALID(state_.end_time) && pts < state_.last_pts))
      start_segment(timed ? pts : 0);
    if (timed) {
      state_.last_pts = pts;
      state_.end_time = pts + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0);
    }
  }

  void start_segment(GstClockTime start) {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.start = segment.time = segment.position = start;
    // Behind a live source the clock has been running while the sender was silent.
    for (const GstClockTime base :
         {state_.segment
              ? gst_segment_to_running_time(&*state_.segment, GST_FORMAT_TIME, state_.end_time)
              : 0,
          is_upstream_live(false) ? running_time() : 0}) {
      if (GST_CLOCK_TIME_IS_VALID(base))
        segment.base = std::max(segment.base, base);
    }
    // A player's position then runs from 0 to the duration.
    if (GST_CLOCK_TIME_IS_VALID(file_duration_))
      segment.time = segment.base;
    GstEvent* const event = gst_event_new_segment(&segment);
    if (const EventPtr upstream = std::move(state_.upstream_segment))
      gst_event_set_seqnum(event, gst_event_get_seqnum(upstream.get()));
    state_.segment = segment;
    gst_pad_push_event(src_pad_, event);
  }

  State state_;
  LineOutput output_{*this, src_pad_};
  std::optional<Tally> losses_;
  std::atomic<uint64_t>& delivered_ = count("lines-delivered");
  std::atomic<uint64_t>& lost_ = count("lines-lost");
  std::atomic<uint64_t>& skipped_bytes_ = count("bytes-skipped");
  std::atomic<bool> is_cut_off_ = false;
  std::atomic<GstClockTime> file_duration_ = GST_CLOCK_TIME_NONE;
};

}  // namespace

bool register_linestreamdec(GstPlugin* plugin) {
  return register_element<StreamDecoder>(
      plugin, {.name = "linestreamdec",
               .type_name = "GstLineStreamDec",
               .long_name = "Line stream decoder",
               .classification = "Codec/Decoder/Video",
               .description = "Restores lines with their description, records and timestamps from "
                              "an .lscan byte stream",
               .sink_caps = lscan::all_media_types,
               .rank = GST_RANK_PRIMARY,
               .counts = {"lines-delivered", "lines-lost", "bytes-skipped"}});
}

}  // namespace linescan
