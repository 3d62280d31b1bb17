// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/linescanproc/import_filter.h"

#include <gst/video/gstvideometa.h>

#include <bit>
#include <cmath>

#include "core/text.h"
#include "gst/common/caps_query.h"

namespace linescan {
namespace {

class MappedBytes {
 public:
  explicit MappedBytes(GstBuffer* buffer) : buffer_(buffer) {
    if (!gst_buffer_map(buffer, &map_, GST_MAP_READ))
      throw Error(Error::Kind::read, "A buffer cannot be mapped.", "Use buffers in system memory.");
  }
  ~MappedBytes() { gst_buffer_unmap(buffer_, &map_); }
  MappedBytes(const MappedBytes&) = delete;
  MappedBytes& operator=(const MappedBytes&) = delete;

  const std::byte* data() const { return reinterpret_cast<const std::byte*>(map_.data); }

 private:
  GstBuffer* buffer_;
  GstMapInfo map_{};
};

bool has_records(GstBuffer* buffer, size_t lines) {
  const GstLineScanMeta* const meta = gst_buffer_get_line_scan_meta(buffer);
  return meta && gst_line_scan_meta_get_n_rows(meta) == lines;
}

}  // namespace

class ImportFilter::Describer : public Stage {
 public:
  Describer(ImportFilter& filter, const StageLinks& links) : Stage(links), filter_(filter) {}

  StageSetup configure(const BlockFormat& input) override {
    Source& source = *filter_.source_;
    StageSetup setup{.work = StageSetup::Work::transform, .output = input};
    setup.output.stream.description =
        imported_description(input.stream.description, *source.unpacker, filter_.settings_);
    setup.held_rows = source.stream.has_frames ? 0 : static_cast<double>(input.height - 1);
    source.output.emplace(setup.output.stream);
    return setup;
  }

 private:
  ImportFilter& filter_;
};

std::unique_ptr<Stage> ImportFilter::create_stage(const StreamFormat& /*input*/,
                                                  const StageLinks& links) {
  return std::make_unique<Describer>(*this, links);
}

void ImportFilter::start() {
  Filter::start();
  settings_ = store_.get();
  lost_.emplace(Tally::of_lost_lines(
      *this,
      "Check the source's connection and buffers. If it is triggered, or slower than its caps say, "
      "set losses=offsets or losses=none."));
  if (!settings_.pixel_format.empty())
    named_raw_format(settings_.pixel_format);
}

void ImportFilter::after_stop() {
  const auto lock = lock_stream();
  if (has_scanned())
    guard(get(), [&] { finish(); });
  source_.reset();
  progress_ = {};
  has_byte_segment_ = false;
  gst_adapter_clear(pending_.get());
  records_ = {};
  Filter::after_stop();
}

// `caps` is null for a source that sends none.
void ImportFilter::set_caps(GstCaps* caps) {
  if (caps && source_ && source_->caps && gst_caps_is_equal(caps, source_->caps.get()))
    return;
  finish();
  source_.reset();
  const RawStream stream = parse_raw_caps(caps, settings_);
  source_ = Source{.caps = CapsPtr(caps ? gst_caps_ref(caps) : nullptr),
                   .stream = stream,
                   .layout = {*stream.format, stream.frame, stream.width, settings_.stride},
                   .reuses_memory = has_upstream(sink_pad_, "aravissrc")};
  source_->losses = {settings_.losses, height(), stream.line_rate_hz};
  if (settings_.losses == LossSigns::timestamps && stream.line_rate_hz == 0)
    warn_once("The source states no rate, so its timestamps cannot show a loss. Set line-rate.");
  if (stream.format->layout == RawFormat::Layout::luma && settings_.pixel_format.empty()) {
    warn_once(text("Only the brightness of ", stream.format->name,
                   " is read. For colour, have the source give RGB. If grey is meant, set "
                   "pixel-format=",
                   stream.format->name, "."));
  }
  if (source_->layout.knows_width())
    negotiate();
}

void ImportFilter::negotiate() {
  try {
    const Unpacker& unpacker = source_->unpacker.emplace(
        *source_->stream.format, source_->layout.width(),
        Unpacker::Options{static_cast<int>(settings_.bits), settings_.invert});
    LINESCAN_ELEMENT_LOG(*this, DEBUG, "reading %zu pixels of %s", source_->layout.width(),
                         source_->stream.format->name.c_str());
    check_block_size(unpacker.output(), height());
    const BlockFormat format{{unpacker.output(), {}, source_->stream.line_rate_hz}, height()};
    Filter::set_caps(unpacked_caps(format, source_->caps.get()).get());
  } catch (...) {
    source_.reset();
    throw;
  }
}

bool ImportFilter::sink_event(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_FLUSH_STOP) {
    progress_.late.reset();
    gst_adapter_clear(pending_.get());
  }
  if (type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_SEGMENT || type == GST_EVENT_GAP ||
      type == GST_EVENT_SEGMENT_DONE || type == GST_EVENT_EOS)
    finish();
  if (type == GST_EVENT_FLUSH_STOP)
    progress_ = {};
  if (type != GST_EVENT_SEGMENT)
    return Filter::sink_event(event);

  GstSegment segment;
  gst_event_copy_segment(event, &segment);
  has_byte_segment_ = segment.format == GST_FORMAT_BYTES;
  if (!source_ && !gst_pad_has_current_caps(sink_pad_) && !settings_.pixel_format.empty() &&
      settings_.width > 0)
    set_caps(nullptr);
  const bool sends_on = Filter::sink_event(event);
  if (!sends_on || !has_byte_segment_)
    return sends_on;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  GstEvent* const timed = gst_event_new_segment(&segment);
  gst_event_set_seqnum(timed, gst_event_get_seqnum(event));
  gst_pad_push_event(src_pad_, timed);
  return false;
}

bool ImportFilter::query(GstPad* pad, GstQuery* query) {
  if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
    return Filter::query(pad, query);
  answer_caps_query(pad, pad == sink_pad_ ? src_pad_ : sink_pad_, {false, false, false}, query);
  GstCaps* offered = nullptr;
  gst_query_parse_caps(query, &offered);
  if (pad == sink_pad_ && offered && !gst_caps_is_any(offered)) {
    gst_query_parse_caps_result(query, &offered);
    gst_query_set_caps_result(query, preferred_raw_caps(offered).get());
  }
  return true;
}

GstFlowReturn ImportFilter::chain(BufferPtr buffer) {
  if (!source_ && gst_pad_has_current_caps(sink_pad_))
    return GST_FLOW_NOT_NEGOTIATED;
  if (!source_)
    set_caps(nullptr);
  if (has_pad_flag(src_pad_, GST_PAD_FLAG_NEED_RECONFIGURE) && gst_pad_check_reconfigure(src_pad_))
    output().renew_pool();
  const size_t size = gst_buffer_get_size(buffer.get());
  if (size == 0)
    return GST_FLOW_OK;

  // A file's bytes come in pieces of any size, even under the caps of frames.
  if (!source_->is_byte_stream) {
    source_->is_byte_stream =
        !source_->stream.has_frames ||
        (has_byte_segment_ && !GST_BUFFER_PTS_IS_VALID(buffer.get()) &&
         !source_->layout.fits_exactly(size) && !has_upstream(sink_pad_, "appsrc"));
    if (*source_->is_byte_stream)
      source_->layout.learn_size(source_->layout.frame_bytes(), *this);
  }
  if (!*source_->is_byte_stream) {
    take_frame(std::move(buffer));
    return output().commit();
  }
  gst_adapter_push(pending_.get(), buffer.release());
  const size_t frame_bytes = source_->layout.frame_bytes();
  GstFlowReturn flow = GST_FLOW_OK;
  while (gst_adapter_available(pending_.get()) >= frame_bytes &&
         (flow == GST_FLOW_OK || flow == GST_FLOW_NOT_LINKED)) {
    take_bytes(frame_bytes);
    flow = output().commit();
  }
  return flow;
}

// The lines are timed by their rate, from the first bytes on, or else as their bytes were.
void ImportFilter::take_bytes(size_t count) {
  const uint64_t pts_ns = gst_adapter_prev_pts(pending_.get(), nullptr);
  if (progress_.first_pts_ns == unknown_time)
    progress_.first_pts_ns = pts_ns == unknown_time ? 0 : pts_ns;
  BufferPtr buffer(gst_buffer_make_writable(gst_adapter_take_buffer(pending_.get(), count)));
  const double rate_hz = source_->stream.line_rate_hz;
  GST_BUFFER_PTS(buffer.get()) =
      rate_hz > 0 ? progress_.first_pts_ns + std::llround(1e9 * progress_.next_line / rate_hz)
                  : pts_ns;
  GST_BUFFER_DTS(buffer.get()) = GST_BUFFER_DURATION(buffer.get()) = GST_CLOCK_TIME_NONE;
  GST_BUFFER_FLAG_UNSET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
  Frame frame = measure(std::move(buffer));
  if (frame.is_cut) {
    warn(text("The stream ends within a line of ", source_->layout.width(), " pixels of ",
              source_->stream.format->name,
              ", which is left out. Check pixel-format, width and stride."));
  }
  send(std::move(frame), 0);
}

RawFrame ImportFilter::raw_of(const Frame& frame, const std::byte* data) const {
  return {{data, data ? frame.bytes : 0},
          source_->layout.rows(),
          frame.stride,
          frame.planes ? std::span(*frame.planes) : std::span<const RawFrame::Plane>()};
}

ImportFilter::Frame ImportFilter::measure(BufferPtr buffer) {
  FrameLayout& layout = source_->layout;
  const RawFormat& format = *source_->stream.format;
  Frame frame{.bytes = gst_buffer_get_size(buffer.get())};
  const GstVideoMeta* const meta = gst_buffer_get_video_meta(buffer.get());
  if (meta && meta->n_planes >= format.planes() && settings_.stride == 0) {
    const GstVideoCropMeta* const crop = gst_buffer_get_video_crop_meta(buffer.get());
    frame.planes.emplace();
    for (size_t plane = 0; plane < format.planes(); ++plane) {
      const size_t stride = std::max(meta->stride[plane], 0);
      layout.learn_stride(stride);
      const size_t skipped = crop ? crop->y * stride + crop->x * format.pixel_bits() / 8 : 0;
      (*frame.planes)[plane] = {std::min(meta->offset[plane] + skipped, frame.bytes), stride};
    }
  } else {
    layout.learn_size(frame.bytes, *this);
    frame.bytes = layout.pixel_bytes(frame.bytes);
    frame.stride = layout.stride();
  }
  if (!source_->unpacker)
    negotiate();
  frame.lines = source_->unpacker->whole_lines(raw_of(frame, nullptr), frame.bytes);
  frame.is_cut = frame.lines < height() && !frame.planes &&
                 (format.planes() > 1 || !layout.ends_with_row(frame.bytes));
  frame.buffer = std::move(buffer);
  if (frame.lines > 0 && std::has_single_bit(++source_->buffers) &&
      source_->unpacker->has_excess_bits(raw_of(frame, MappedBytes(frame.buffer.get()).data()),
                                         0)) {
    warn_once(text("Samples have more than ", source_->unpacker->bits(),
                   " bits, and the higher ones are dropped. Check bits and pixel-format. For bits "
                   "that lie at the top of the word already, set adc-bits instead."));
  }
  return frame;
}

// The first frames show whether the format is the right one.
void ImportFilter::check_frame(const Frame& frame) {
  const FrameLayout& layout = source_->layout;
  const size_t size = gst_buffer_get_size(frame.buffer.get());
  const bool has_more_rows = !frame.planes && size > layout.frame_bytes() &&
                             layout.ends_with_row(size - layout.frame_bytes());
  source_->has_had_whole_frame = frame.lines == height();
  if (source_->has_had_whole_frame && !has_more_rows)
    return;
  const std::string cause =
      text("A buffer has ", size, " bytes, but ", layout.rows(), " rows of ", layout.width(),
           " pixels of ", source_->stream.format->name, " take ", layout.frame_bytes(), ".");
  const char* const remedy =
      "Unless only that frame is odd, correct the caps, or set pixel-format to what the source "
      "really sends.";
  if (frame.lines == 0 && source_->buffers == 0)
    throw Error(Error::Kind::format, cause, remedy);
  warn_once(text(cause, ' ', remedy), "buffer size");
}

void ImportFilter::take_frame(BufferPtr buffer) {
  Frame frame = measure(std::move(buffer));
  if (!source_->has_had_whole_frame)
    check_frame(frame);
  if (frame.lines < height())
    ++short_frames_;
  if (has_records(frame.buffer.get(), frame.lines)) {
    send_late(source_->losses.finish());
    return send(std::move(frame), 0);
  }
  if (settings_.losses == LossSigns::offsets && !GST_BUFFER_OFFSET_IS_VALID(frame.buffer.get()))
    warn_once("The buffers have no offsets that could show a loss. Try losses=timestamps.");
  const LossFinder::Losses lost = source_->losses.add(stamps_of(frame.buffer.get(), frame.lines));
  send_late(lost.before_last);
  if (lost.before_this)
    return send(std::move(frame), *lost.before_this);
  if (source_->reuses_memory)
    frame.buffer.reset(gst_buffer_copy_deep(frame.buffer.get()));
  progress_.late = std::move(frame);
}

void ImportFilter::send_late(uint64_t lost) {
  if (progress_.late)
    send(*std::exchange(progress_.late, std::nullopt), lost);
}

// Gives out all that is held.
void ImportFilter::finish() {
  if (!source_)
    return;
  send_late(source_->losses.finish());
  const size_t frame_bytes = source_->layout.frame_bytes();
  while (const size_t left = gst_adapter_available(pending_.get()))
    take_bytes(std::min(left, frame_bytes));
  lost_->flush();
}

std::span<LineRecord> ImportFilter::make_records(const Frame& frame, uint64_t lost) {
  GstBuffer* const buffer = frame.buffer.get();
  const StreamInfo& stream = *source_->output;
  if (has_records(buffer, frame.lines)) {
    receiver().read_records(buffer, {{stream.line, {}, stream.line_rate_hz}, frame.lines});
    for (LineRecord& record : receiver().records()) {
      if (source_->unpacker->changes_levels())
        record.black_level = unknown_black;
    }
    progress_.next_line = receiver().records().back().line_number + 1;
    return receiver().records();
  }
  // The rate goes first, as some sources give the time since the frame before as the duration.
  const uint64_t pts_ns = GST_BUFFER_PTS(buffer);
  const bool is_timed =
      pts_ns != unknown_time && (stream.line_rate_hz > 0 || GST_BUFFER_DURATION_IS_VALID(buffer));
  const double line_ns = stream.line_rate_hz > 0
                             ? 1e9 / stream.line_rate_hz
                             : static_cast<double>(GST_BUFFER_DURATION(buffer)) / frame.lines;
  progress_.next_line += lost;
  records_.assign(frame.lines, {.exposure_us = stream.exposure_us});
  uint64_t start_ns = 0;
  for (size_t line = 0; line < frame.lines; ++line) {
    LineRecord& record = records_[line];
    record.line_number = progress_.next_line++;
    if (is_timed) {
      const auto end_ns = static_cast<uint64_t>(std::min(line_ns * (line + 1.0) + 0.5, 1e18));
      record.pts_ns = pts_ns + start_ns;
      record.duration_ns = end_ns - std::exchange(start_ns, end_ns);
    }
  }
  if (!records_.empty())
    records_.front().pts_ns = pts_ns;
  return records_;
}

// Whether the buffer holds our lines as it is, and may go on.
bool ImportFilter::can_pass(const Frame& frame) const {
  const LineFormat& line = source_->output->line;
  GstBuffer* const buffer = frame.buffer.get();
  const GstVideoMeta* const meta = gst_buffer_get_video_meta(buffer);
  return source_->unpacker->is_verbatim() && !source_->reuses_memory &&
         gst_buffer_get_size(buffer) == line.stride() * height() && frame.lines == height() &&
         (meta ? frame.planes && settings_.pixel_format.empty() && meta->width == line.width &&
                     source_->stream.format->layout != RawFormat::Layout::luma &&
                     has_default_layout(buffer, line)
               : frame.stride == line.stride());
}

void ImportFilter::send(Frame frame, uint64_t lost) {
  const bool lacked_line = std::exchange(progress_.lacks_line, frame.is_cut);
  if (lost > 0 || lacked_line || GST_BUFFER_IS_DISCONT(frame.buffer.get()))
    output().mark_break();
  const std::span<LineRecord> records = make_records(frame, lost);
  if (frame.is_cut && !*source_->is_byte_stream) {
    ++progress_.next_line;
    ++lost;
  }
  if (lost > 0)
    lost_->add(lost);
  lines_.fetch_add(frame.lines, std::memory_order_relaxed);
  if (frame.lines == 0)
    return;
  if (!can_pass(frame))
    return unpack(frame, records);

  const StreamInfo& stream = *source_->output;
  if (!stream.optical_black.empty()) {
    const MappedLines mapped(frame.buffer.get(), stream.line, records, GST_MAP_READ);
    for (size_t line = 0; line < records.size(); ++line)
      records[line].black_level = stream.black_of(mapped.lines(), line);
  }
  BufferPtr buffer(gst_buffer_make_writable(frame.buffer.release()));
  stamp(buffer.get(), records);
  output().push(std::move(buffer));
}

void ImportFilter::unpack(const Frame& frame, std::span<const LineRecord> records) {
  const MappedBytes mapped(frame.buffer.get());
  const RawFrame raw = raw_of(frame, mapped.data());
  output().sender().held_metadata().add_reference_times(frame.buffer.get(), records.front());
  for (size_t line = 0; line < records.size(); ++line) {
    const Lines row = output().next_row();
    row.records[0] = records[line];
    if (records[line].is_padding())
      fill_black(row.format, row.row(0));
    else
      source_->unpacker->unpack(raw, line, row.row(0));
    row.records[0].black_level = source_->output->black_of(row, 0);
    output().keep_row();
  }
  output().end_block({});
}

}  // namespace linescan
