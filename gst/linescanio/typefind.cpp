// SPDX-License-Identifier: LGPL-2.1-or-later
// Recognises .lscan, so that decodebin opens it.
#include <gst/gst.h>

#include <exception>

#include "core/lscan/encoder.h"
#include "gst/common/owners.h"
#include "gst/linescanio/lscan_labels.h"

namespace linescan {
namespace {

// A stream that was joined in the middle of a packet has its first header further in.
guint probability_of(GstTypeFind* find) {
  constexpr size_t step = 4096;
  size_t size = step;
  for (size_t offset = 0; offset <= lscan::max_gathered_bytes && size > lscan::header_bytes;) {
    const guint8* const data = gst_type_find_peek(find, static_cast<gint64>(offset), size);
    if (!data) {
      size /= 2;
      continue;
    }
    const lscan::Bytes bytes = std::as_bytes(std::span(data, size));
    const size_t at = lscan::find_header(bytes);
    // A checksum outweighs a guess such as MP3's, but not an archive that holds the stream.
    if (lscan::parse_header(bytes.subspan(at)))
      return offset + at == 0 ? GST_TYPE_FIND_MAXIMUM : GST_TYPE_FIND_NEARLY_CERTAIN - 1;
    offset += at;
  }
  return GST_TYPE_FIND_NONE;
}

void find_lscan(GstTypeFind* find, gpointer /*data*/) {
  try {
    if (const guint probability = probability_of(find))
      gst_type_find_suggest_empty_simple(find, probability, lscan::video_media_type);
  } catch (const std::exception& error) {
    GST_WARNING("Cannot look for .lscan: %s", error.what());
  }
}

}  // namespace

bool register_lscan_typefind(GstPlugin* plugin) {
  const CapsPtr caps(gst_caps_from_string(lscan::all_media_types));
  return gst_type_find_register(plugin, lscan::media_type, GST_RANK_SECONDARY, find_lscan, "lscan",
                                caps.get(), nullptr, nullptr);
}

}  // namespace linescan
