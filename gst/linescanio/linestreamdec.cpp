// SPDX-License-Identifier: LGPL-2.1-or-later
// linestreamdec: the lines of an .lscan byte stream, as they went into linestreamenc.
//
//   gst-launch-1.0 filesrc location=scan.lscan ! linestreamdec ! linefilesink location=scan.tif
#include <gst/gst.h>
#include <gst/video/video-color.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "core/lscan/decoder.h"
#include "gst/common/guard.h"
#include "gst/common/line_output.h"
#include "gst/common/loss_reporter.h"
#include "gst/common/pads.h"
#include "gst/common/properties.h"
#include "gst/linescanio/elements.h"
#include "gst/linescanio/lscan_labels.h"
#include "gst/linescanio/receiver_timeline.h"

GST_DEBUG_CATEGORY_STATIC(linestreamdec_debug);
#define GST_CAT_DEFAULT linestreamdec_debug

namespace linescan {
namespace {

// A large input buffer is read in pieces that stay in the cache.
constexpr size_t piece_bytes = size_t{128} << 10;

struct Settings {};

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

// But for stats() and query_latency(), everything here runs with the stream lock held, or
// streaming stopped.
class StreamDecoder : private lscan::DecoderListener {
 public:
  StreamDecoder(GstElement* element, GstPad* sink_pad, GstPad* src_pad)
      : element_(element),
        sink_pad_(sink_pad),
        timeline_(element, sink_pad, src_pad),
        output_(src_pad),
        losses_(element, "The stream was joined late, or is damaged or cut off.") {}

  void start();
  void stop();
  GstFlowReturn chain(BufferPtr buffer);
  bool sink_event(EventPtr event);
  bool query_latency(GstQuery* query) const { return answer_latency(sink_pad_, query, latency_); }
  GstStructure* stats() const;

 private:
  void reset();
  void decode();
  void finish();
  void set_format(const lscan::Format& format) override;
  void add_lines(const lscan::LinesPayload& lines) override;
  void interrupt(uint64_t lost) override;
  void begin_block(const lscan::LinesHead& head);
  Lines gathered_lines();
  void send_block();
  void send_part_of_block();
  void discard_block();

  GstElement* element_;
  GstPad* sink_pad_;
  std::optional<lscan::Decoder> decoder_;
  ReceiverTimeline timeline_;
  LineOutput output_;
  GstFlowReturn flow_ = GST_FLOW_OK;
  // The height is 0 until caps have been sent for the stream.
  BlockFormat format_;
  CapsPtr display_caps_;

  // The block being gathered. It holds the rows from `first_head_.first_row` on.
  BufferPtr block_;
  std::optional<MappedLines> mapped_;
  lscan::LinesHead first_head_;
  std::vector<LineRecord> records_;
  bool after_break_ = false;

  LossReporter losses_;
  std::atomic<uint64_t> delivered_ = 0;
  std::atomic<uint64_t> skipped_bytes_ = 0;
  std::atomic<bool> cut_off_ = false;
  std::atomic<GstClockTime> latency_ = 0;
};

void StreamDecoder::start() {
  losses_.reset();
  delivered_ = 0;
  skipped_bytes_ = 0;
  cut_off_ = false;
}

void StreamDecoder::stop() {
  reset();
  output_.stop();
  latency_ = 0;
}

void StreamDecoder::reset() {
  discard_block();
  output_.discard_block();
  output_.commit();
  output_.mark_discont();
  decoder_.reset();
  timeline_.reset();
  flow_ = GST_FLOW_OK;
}

GstFlowReturn StreamDecoder::chain(BufferPtr buffer) {
  flow_ = GST_FLOW_OK;
  timeline_.set_upstream_time(GST_BUFFER_PTS(buffer.get()));
  if (!decoder_)
    decoder_.emplace(static_cast<DecoderListener&>(*this));
  // Memory by memory, as mapping the whole would copy it.
  for (guint index = 0; index < gst_buffer_n_memory(buffer.get()); ++index) {
    GstMemory* const memory = gst_buffer_peek_memory(buffer.get(), index);
    GstMapInfo map;
    const bool is_mapped = gst_memory_map(memory, &map, GST_MAP_READ);
    const bool decoded = guard(element_, [&] {
      if (!is_mapped) {
        throw Error(Error::Kind::read, "A buffer cannot be mapped.",
                    "Have the element before this one give system memory.");
      }
      for (size_t at = 0; at < map.size && flow_ == GST_FLOW_OK; at += piece_bytes) {
        decoder_->append(std::as_bytes(std::span(map.data + at, MIN(piece_bytes, map.size - at))));
        decode();
      }
    });
    if (is_mapped)
      gst_memory_unmap(memory, &map);
    if (!decoded)
      return flow_ = GST_FLOW_ERROR;
  }
  return flow_;
}

void StreamDecoder::decode() {
  const uint64_t skipped_before = decoder_->skipped_bytes();
  while (flow_ == GST_FLOW_OK && decoder_->step())
    flow_ = output_.commit();
  skipped_bytes_ += decoder_->skipped_bytes() - skipped_before;
}

void StreamDecoder::finish() {
  // Upstream also sends EOS when we have stopped it, and then the stream is not at fault.
  if (flow_ != GST_FLOW_OK)
    return;
  if (!decoder_)
    decoder_.emplace(static_cast<DecoderListener&>(*this));
  decoder_->close();
  decode();
  if (flow_ == GST_FLOW_OK && !decoder_->finish()) {
    cut_off_ = true;
    post_warning(element_,
                 "The .lscan stream is cut off, so its last lines may be missing. Let the sender "
                 "finish with EOS, as gst-launch-1.0 -e does.");
  }
  output_.commit();
  losses_.flush();
}

bool StreamDecoder::sink_event(EventPtr event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_SEGMENT:
      timeline_.set_upstream_segment(std::move(event));
      return true;
    case GST_EVENT_CAPS:
    case GST_EVENT_GAP:  // in upstream's time, which need not be the lines'
      return true;
    case GST_EVENT_EOS:
      guard(element_, [&] { finish(); });
      timeline_.advance(GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, false);
      decoder_.reset();
      break;
    case GST_EVENT_FLUSH_STOP:
      reset();
      break;
    default:
      break;
  }
  return forward_event(sink_pad_, element_, std::move(event));
}

void StreamDecoder::set_format(const lscan::Format& format) {
  send_part_of_block();
  format_ = {format.stream, 0};
  display_caps_ = display_caps(format);
  GST_DEBUG_OBJECT(element_, "Lines are %" GST_PTR_FORMAT, display_caps_.get());
}

void StreamDecoder::interrupt(uint64_t lost) {
  send_part_of_block();
  output_.mark_discont();
  after_break_ = true;
  if (lost > 0)
    losses_.add(lost);
}

void StreamDecoder::add_lines(const lscan::LinesPayload& lines) {
  const lscan::LinesHead& head = lines.head;
  if (block_ && (head.block_rows != format_.height ||
                 head.first_row != first_head_.first_row + records_.size()))
    interrupt(0);
  if (!block_)
    begin_block(head);
  if (!block_)
    return;
  timeline_.note_packet(head.rows > 0 ? lines.record(0).pts_ns : unknown_time);

  const size_t first = records_.size();
  const size_t row_bytes = format_.stream.line.bytes();
  records_.resize(first + head.rows + head.padding_rows);
  const Lines block = gathered_lines();
  for (size_t y = 0; y < head.rows; ++y) {
    block.records[first + y] = lines.record(y);
    std::copy_n(&lines.pixels[y * row_bytes], row_bytes, block.row(first + y).data());
  }
  clear_row_ends(block.slice(first, block.rows() - first));
  pad_lines(block, first + head.rows);
  delivered_ += head.rows;

  if (records_.size() == format_.height)
    send_block();
  else if (first_head_.first_row + records_.size() == format_.height)
    send_part_of_block();
}

void StreamDecoder::begin_block(const lscan::LinesHead& head) {
  if (format_.height != head.block_rows) {
    format_.height = head.block_rows;
    output_.set_format(format_, display_caps_.get());
    // A first buffer that is only part of a block arrives up to this much earlier than the rest.
    const double rate_hz = format_.stream.line_rate_hz;
    const double block_s = rate_hz > 0 ? std::min((format_.height - 1.0) / rate_hz, 3600.0) : 0;
    if (const auto latency = static_cast<GstClockTime>(block_s * GST_SECOND); latency > latency_) {
      latency_ = latency;
      gst_element_post_message(element_, gst_message_new_latency(GST_OBJECT(element_)));
    }
  }
  block_ = output_.acquire();
  if (!block_)
    return;
  // Records are added as their rows come, so a stated height alone takes up no memory.
  LineRecord top_row;
  mapped_.emplace(block_.get(), format_.stream.line, std::span(&top_row, 1), GST_MAP_WRITE);
  first_head_ = head;
}

Lines StreamDecoder::gathered_lines() {
  return {format_.stream.line, mapped_->lines().data, mapped_->lines().stride, records_};
}

void StreamDecoder::send_block() {
  const lscan::BlockLabels& labels = first_head_.labels;
  mapped_.reset();
  stamp(block_.get(), records_);
  lscan::set_labels(block_.get(), labels);
  records_.clear();
  timeline_.advance(labels.pts_ns, labels.duration_ns,
                    std::exchange(after_break_, false) || (labels.flags & labels.discont));
  output_.push(std::move(block_));
}

void StreamDecoder::send_part_of_block() {
  if (!block_)
    return;
  // A copy, as the pool may have no second buffer to give.
  LineBlock part(format_.stream.line, records_.size());
  copy_lines(gathered_lines(), part.lines());
  discard_block();
  if (first_head_.first_row > 0 || (first_head_.labels.flags & lscan::BlockLabels::discont))
    output_.mark_discont();
  const Lines lines = part.lines();
  for (size_t y = 0; y < lines.rows(); ++y) {
    const LineRecord& record = lines.records[y];
    if (record.is_padding())
      continue;
    timeline_.advance(record.pts_ns, record.duration_ns, std::exchange(after_break_, false));
    std::copy_n(lines.row(y).data(), lines.format.bytes(), output_.add_row(record).data());
  }
  output_.end_block();
}

void StreamDecoder::discard_block() {
  mapped_.reset();
  block_.reset();
  records_.clear();
}

GstStructure* StreamDecoder::stats() const {
  return gst_structure_new("application/x-linestreamdec-stats", "delivered", G_TYPE_UINT64,
                           delivered_.load(), "lost", G_TYPE_UINT64, losses_.total(),
                           "skipped-bytes", G_TYPE_UINT64, skipped_bytes_.load(), "cut-off",
                           G_TYPE_BOOLEAN, static_cast<gboolean>(cut_off_), nullptr);
}

}  // namespace
}  // namespace linescan

struct GstLineStreamDec {
  GstElement parent;
  linescan::StreamDecoder* decoder;
};

struct GstLineStreamDecClass {
  GstElementClass parent_class;
};

G_DEFINE_TYPE(GstLineStreamDec, gst_line_stream_dec, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(linestreamdec, "linestreamdec", GST_RANK_PRIMARY,
                            gst_line_stream_dec_get_type())

static linescan::StreamDecoder& decoder_of(gpointer element) {
  return *static_cast<GstLineStreamDec*>(element)->decoder;
}

static void gst_line_stream_dec_init(GstLineStreamDec* self) {
  using namespace linescan;
  GstElement* const element = GST_ELEMENT(self);
  GstPad* const sink = add_pad(element, GST_ELEMENT_GET_CLASS(element), "sink");
  GstPad* const src = add_pad(element, GST_ELEMENT_GET_CLASS(element), "src");
  receive_on<decoder_of>(sink);
  gst_pad_set_query_function(src, [](GstPad* pad, GstObject* parent, GstQuery* query) -> gboolean {
    return GST_QUERY_TYPE(query) == GST_QUERY_LATENCY ? decoder_of(parent).query_latency(query)
                                                      : gst_pad_query_default(pad, parent, query);
  });
  self->decoder = new StreamDecoder(element, sink, src);
}

static void gst_line_stream_dec_class_init(GstLineStreamDecClass* klass) {
  using namespace linescan;
  GST_DEBUG_CATEGORY_INIT(linestreamdec_debug, "linestreamdec", 0, "Line stream decoder");
  G_OBJECT_CLASS(klass)->finalize = [](GObject* object) {
    delete &decoder_of(object);
    G_OBJECT_CLASS(gst_line_stream_dec_parent_class)->finalize(object);
  };
  Properties<Settings>(klass).add_read_only(
      g_param_spec_boxed("stats", "Statistics",
                         "Lines delivered and lost, skipped-bytes that were in no intact packet, "
                         "and whether the stream was cut-off",
                         GST_TYPE_STRUCTURE,
                         static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)),
      [](GstElement* element, GValue* value) {
        g_value_take_boxed(value, decoder_of(element).stats());
      });

  GstElementClass* const element_class = GST_ELEMENT_CLASS(klass);
  element_class->change_state = [](GstElement* element, GstStateChange transition) {
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
      decoder_of(element).start();
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_line_stream_dec_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
      decoder_of(element).stop();
    return result;
  };
  gst_element_class_set_static_metadata(
      element_class, "Line stream decoder", "Codec/Decoder/Video",
      "Restores lines with their description, records and timestamps from an .lscan byte stream",
      "The gst-linescan authors");
  add_pad_template(element_class, GST_PAD_SINK, lscan::media_type);
  add_pad_template(element_class, GST_PAD_SRC, LINESCAN_ALL_CAPS);
}
