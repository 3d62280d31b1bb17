// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/**
 * GST_LINE_SCAN_FLOAT_MEDIA_TYPE:
 *
 * The media type of lines with 32-bit float samples, in the formats `GRAY32F_LE` and
 * `RGBA128F_LE`. Its other fields are those of `video/x-raw`.
 */
#define GST_LINE_SCAN_FLOAT_MEDIA_TYPE "video/x-linescan-float"

GstStructure* gst_line_scan_caps_get_description(const GstCaps* caps);
void gst_line_scan_caps_set_description(GstCaps* caps, const GstStructure* description);

G_END_DECLS
