// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/benchmarks/feed.h"

#include <cmath>
#include <stdexcept>

#include "core/files/picture.h"
#include "core/text.h"
#include "gst/common/line_buffer.h"

namespace linescan::bench {
namespace {

constexpr int scene_period_rows = 128;

template <typename Level>
cv::Mat make_row(const Shape& shape, Level level) {
  cv::Mat row(1, shape.width, shape.type());
  const int channels = row.channels();
  for (int i = 0; i < shape.width * channels; ++i)
    row.ptr<uint16_t>()[i] =
        i % channels == 3 ? 65535 : std::lround(level(i / channels, i % channels));
  return row;
}

void save_row(const std::string& path, const Shape& shape, const cv::Mat& row) {
  LineRecord record;
  const auto writer = create_picture(path, {shape.line()});
  writer->write({shape.line(), row.ptr<std::byte>(), row.step, {&record, 1}});
  writer->close();
}

ObjectPtr<GstElement> start(const std::string& elements) {
  g_autoptr(GError) error = nullptr;
  GstElement* const bin = gst_parse_bin_from_description(elements.c_str(), TRUE, &error);
  if (error)
    throw std::runtime_error(error->message);
  ObjectPtr<GstElement> pipeline(GST_ELEMENT(gst_object_ref_sink(gst_pipeline_new(nullptr))));
  gst_object_set_name(GST_OBJECT(bin), "bin");
  gst_bin_add(GST_BIN(pipeline.get()), bin);
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  return pipeline;
}

void wait_for_end(GstElement* pipeline) {
  const MessagePtr message(
      gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE,
                                 static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
  gst_element_set_state(pipeline, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR) {
    g_autoptr(GError) error = nullptr;
    gst_message_parse_error(message.get(), &error, nullptr);
    throw std::runtime_error(error->message);
  }
}

}  // namespace

std::string Shape::name() const {
  return text(width, is_colour ? " × 3" : "");
}

Scene::Scene(const Shape& shape, size_t bytes) : block_rows_(shape.block_rows) {
  const size_t blocks = std::max<size_t>(1, bytes / shape.line().bytes() / block_rows_);
  picture_.create(blocks * block_rows_, shape.width, shape.type());
  for (int y = 0; y < picture_.rows; ++y) {
    const auto level = [&](int x, int colour) {
      return 30000 + 9000 * std::sin(x / 400.0 + 2 * CV_PI * y / scene_period_rows + colour);
    };
    (y < scene_period_rows ? make_row(shape, level) : picture_.row(y - scene_period_rows))
        .copyTo(picture_.row(y));
  }
}

Scene Scene::in_blocks_of(int rows) const {
  Scene scene = *this;
  scene.block_rows_ = rows;
  scene.row_ = 0;
  return scene;
}

cv::Mat Scene::next() {
  if (row_ == picture_.rows)
    row_ = 0;
  row_ += block_rows_;
  return {block_rows_, picture_.cols, picture_.type(), picture_.ptr(row_ - block_rows_)};
}

References::References(const Shape& shape)
    : dark(make_row(shape, [](int x, int) { return 2000 + x * 7 % 64; })),
      flat(
          make_row(shape, [](int x, int colour) { return 48000 + x * 13 % 999 + 2000 * colour; })) {
  save_row("dark.tif", shape, dark);
  save_row("flat.tif", shape, flat);
}

Pipeline::Pipeline(const std::string& elements, const Shape& shape, Options options,
                   Consumer output)
    : pipeline_(start(elements + " name=sink sync=false async=false enable-last-sample=false")),
      pad_(GST_PAD(gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC)))),
      options_(options),
      output_(std::move(output)),
      records_(shape.block_rows) {
  if (output_)
    watch_sink();
  const ObjectPtr<GstElement> bin(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "bin"));
  const ObjectPtr<GstPad> ghost(gst_element_get_static_pad(bin.get(), "sink"));
  const ObjectPtr<GstPad> first(gst_ghost_pad_get_target(GST_GHOST_PAD(ghost.get())));
  gst_ghost_pad_set_target(GST_GHOST_PAD(ghost.get()), nullptr);
  gst_pad_link_full(pad_.get(), first.get(), GST_PAD_LINK_CHECK_NOTHING);
  gst_pad_set_active(pad_.get(), TRUE);

  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  const CapsPtr caps = make_caps({{shape.line()}, static_cast<size_t>(shape.block_rows)});
  gst_pad_push_event(pad_.get(), gst_event_new_stream_start("bench"));
  gst_pad_push_event(pad_.get(), gst_event_new_caps(caps.get()));
  gst_pad_push_event(pad_.get(), gst_event_new_segment(&segment));
}

Pipeline::~Pipeline() {
  gst_element_set_state(pipeline_.get(), GST_STATE_NULL);
}

void Pipeline::watch_sink() {
  const ObjectPtr<GstElement> sink(gst_bin_get_by_name(GST_BIN(pipeline_.get()), "sink"));
  const ObjectPtr<GstPad> sink_pad(gst_element_get_static_pad(sink.get(), "sink"));
  const GstPadProbeCallback show = [](GstPad* pad, GstPadProbeInfo* info, gpointer output) {
    const BlockFormat format = parse_caps(CapsPtr(gst_pad_get_current_caps(pad)).get());
    const LineFormat& line = format.stream.line;
    std::vector<LineRecord> records(format.height);
    const MappedLines mapped(GST_PAD_PROBE_INFO_BUFFER(info), line, records, GST_MAP_READ);
    (*static_cast<Consumer*>(output))(cv::Mat(format.height, line.width, CV_16UC(line.channels()),
                                              mapped.lines().data, mapped.lines().stride));
    return GST_PAD_PROBE_OK;
  };
  gst_pad_add_probe(sink_pad.get(), GST_PAD_PROBE_TYPE_BUFFER, show, &output_, nullptr);
}

void Pipeline::push(const cv::Mat& block) {
  const size_t bytes = block.total() * block.elemSize();
  GstBuffer* const buffer = gst_buffer_new_wrapped_full(
      options_.is_writable ? GstMemoryFlags{} : GST_MEMORY_FLAG_READONLY, block.data, bytes, 0,
      bytes, nullptr, nullptr);
  if (options_.has_records) {
    for (LineRecord& record : records_) {
      record.line_number = lines_++;
      record.encoder_position = static_cast<int64_t>(record.line_number) * counts_a_row;
    }
    write_meta(buffer, records_);
  }
  if (gst_pad_push(pad_.get(), buffer) != GST_FLOW_OK) {
    finish();
    throw std::runtime_error("The pipeline refused a buffer.");
  }
}

void Pipeline::finish() {
  gst_pad_push_event(pad_.get(), gst_event_new_eos());
  wait_for_end(pipeline_.get());
}

void play(const std::string& elements) {
  wait_for_end(start(elements).get());
}

}  // namespace linescan::bench
