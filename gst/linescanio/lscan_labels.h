// SPDX-License-Identifier: LGPL-2.1-or-later
// An .lscan stream's media types, and what it keeps of a buffer's timestamps and flags.
#pragma once

#include <gst/gst.h>

#include <array>
#include <utility>

#include "core/lscan/packet.h"

namespace linescan::lscan {

// Two names for the same bytes. decodebin3 and playbin3 decode only what starts with "video/".
inline constexpr const char* media_type = "application/x-lscan";
inline constexpr const char* video_media_type = "video/x-lscan";
inline constexpr const char* all_media_types = "application/x-lscan; video/x-lscan";

inline constexpr std::array<std::pair<uint32_t, GstBufferFlags>, 5> kept_flags{{
    {BlockLabels::discont, GST_BUFFER_FLAG_DISCONT},
    {BlockLabels::resync, GST_BUFFER_FLAG_RESYNC},
    {BlockLabels::corrupted, GST_BUFFER_FLAG_CORRUPTED},
    {BlockLabels::marker, GST_BUFFER_FLAG_MARKER},
    {BlockLabels::gap, GST_BUFFER_FLAG_GAP},
}};

inline BlockLabels labels_of(GstBuffer* buffer) {
  BlockLabels labels{.pts_ns = GST_BUFFER_PTS(buffer), .duration_ns = GST_BUFFER_DURATION(buffer)};
  for (const auto& [stored, flag] : kept_flags) {
    if (GST_BUFFER_FLAG_IS_SET(buffer, flag))
      labels.flags |= stored;
  }
  return labels;
}

inline void set_flags(GstBuffer* buffer, const BlockLabels& labels) {
  for (const auto& [stored, flag] : kept_flags) {
    if (labels.flags & stored)
      GST_BUFFER_FLAG_SET(buffer, flag);
  }
}

}  // namespace linescan::lscan
