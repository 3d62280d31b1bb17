// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/linescanproc/raw_caps.h"

#include <gst/video/video.h>

#include "core/text.h"

namespace linescan {
namespace {

using RawLayout = RawFormat::Layout;

std::string_view media_type_of(const RawFormat& format) {
  if (format.storage == RawFormat::Storage::real)
    return GST_LINE_SCAN_FLOAT_MEDIA_TYPE;
  return format.layout == RawLayout::bayer ? "video/x-bayer" : "video/x-raw";
}

std::string caps_text(std::string_view media_type, bool is_luma = false) {
  std::string names;
  for (const RawFormat& format : raw_formats()) {
    if (format.code == 0 && media_type_of(format) == media_type &&
        (format.layout == RawLayout::luma) == is_luma)
      names += text(names.empty() ? "" : ", ", format.name);
  }
  return text(media_type, ", format = (string) { ", names, " }; ");
}

// The best first.
std::array<std::string, 3> caps_by_merit() {
  return {caps_text("video/x-raw") + caps_text(GST_LINE_SCAN_FLOAT_MEDIA_TYPE),
          caps_text("video/x-bayer"), caps_text("video/x-raw", true)};
}

// GenICam's names must not count: its RGB16 has 48 bits, and GStreamer's 16.
const RawFormat* format_in(const GstStructure* fields) {
  const char* const name = gst_structure_get_string(fields, "format");
  const RawFormat* const format = name ? find_raw_format(name) : nullptr;
  return format && format->code == 0 ? format : nullptr;
}

size_t size_in(const GstStructure* fields, const char* name) {
  int size = 0;
  gst_structure_get_int(fields, name, &size);
  return std::max(size, 0);
}

StatedFrame stated_frame(const GstStructure* fields) {
  StatedFrame frame{size_in(fields, "width"), size_in(fields, "height")};
  const RawFormat* const format = format_in(fields);
  if (format)
    frame.row_bytes = frame.width * format->pixel_bits() * format->planes() / 8;
  const char* const name = gst_structure_get_string(fields, "format");
  const GstVideoFormat video = name ? gst_video_format_from_string(name) : GST_VIDEO_FORMAT_UNKNOWN;
  GstVideoInfo info;
  if (video > GST_VIDEO_FORMAT_ENCODED &&
      gst_video_info_set_format(&info, video, frame.width, frame.rows)) {
    frame.unread_bytes = info.size - info.stride[0] * frame.rows * (format ? format->planes() : 1);
    if (!format)
      frame.row_bytes = frame.width * GST_VIDEO_INFO_COMP_PSTRIDE(&info, 0);
  }
  return frame;
}

}  // namespace

const char* raw_template_caps() {
  static const std::string all = [] {
    const auto [linear, mosaics, luma] = caps_by_merit();
    return text(linear, mosaics, luma, "video/x-raw; application/octet-stream");
  }();
  return all.c_str();
}

CapsPtr preferred_raw_caps(GstCaps* offered) {
  for (const std::string& wanted : caps_by_merit()) {
    CapsPtr both(gst_caps_intersect_full(
        offered, CapsPtr(gst_caps_from_string(wanted.c_str())).get(), GST_CAPS_INTERSECT_FIRST));
    if (!gst_caps_is_empty(both.get()))
      return both;
  }
  return CapsPtr(gst_caps_ref(offered));
}

RawStream parse_raw_caps(const GstCaps* caps, const ImportSettings& settings) {
  const StructurePtr none(gst_structure_new_empty("none"));
  const GstStructure* const fields = caps ? gst_caps_get_structure(caps, 0) : none.get();
  RawStream stream{
      settings.pixel_format.empty() ? format_in(fields) : &named_raw_format(settings.pixel_format),
      stated_frame(fields), settings.line_rate_hz, settings.width};
  if (const char* const name = gst_structure_get_string(fields, "format"); name && !stream.format) {
    throw Error(Error::Kind::format, text("The format ", name, " cannot be read."),
                "Have the source give grey or RGB, or set pixel-format to what its bytes hold.");
  }
  const size_t width = settings.width > 0 ? settings.width : stream.frame.width;
  if (!stream.format || width == 0) {
    throw Error(Error::Kind::settings, "The source does not say what its bytes hold.",
                "Set pixel-format and width, as in pixel-format=Mono12p width=2048.");
  }

  const size_t rows_per_line = stream.format->rows_per_line();
  size_t& rows = stream.frame.rows;
  stream.has_frames = rows > 0 && stream.frame.width > 0;
  if (!stream.has_frames) {
    stream.width = width;
    // Each block must start on a byte.
    stream.frame = {.rows = settings.lines_per_buffer * rows_per_line};
    while (settings.stride == 0 && rows * width * stream.format->pixel_bits() % 8 != 0)
      rows += rows_per_line;
  } else if (rows % rows_per_line != 0) {
    throw Error(Error::Kind::format,
                text("A line of dual-line Bayer has two rows, but the frames have ", rows, "."),
                "Give the source an even height.");
  }
  int frames = 0;
  int seconds = 1;
  const size_t lines = rows / rows_per_line;
  if (stream.line_rate_hz == 0 && stream.has_frames &&
      gst_structure_get_fraction(fields, "framerate", &frames, &seconds) && frames > 0)
    stream.line_rate_hz = static_cast<double>(frames) * static_cast<double>(lines) / seconds;
  return stream;
}

CapsPtr unpacked_caps(const BlockFormat& format, const GstCaps* raw) {
  CapsPtr caps = make_caps(format, raw);
  const GstStructure* const fields = raw ? gst_caps_get_structure(raw, 0) : nullptr;
  for (int index = 0; fields && index < gst_structure_n_fields(fields); ++index) {
    const char* const name = gst_structure_nth_field_name(fields, index);
    if (g_str_has_prefix(name, "linescan-"))
      gst_caps_set_value(caps.get(), name, gst_structure_get_value(fields, name));
  }
  return caps;
}

}  // namespace linescan
