// SPDX-License-Identifier: LGPL-2.1-or-later
// A GstBuffer as lines: its pixels, and its records.
#pragma once

#include <gst/gst.h>

#include <span>

#include "core/lines.h"

namespace linescan {

// Zeroes the bytes that round each row up to 4, which filesink would store as they are.
void clear_row_ends(const Lines& lines);

// Maps one row for each record, honouring video and crop metas. Mapping only to write clears the
// rows' ends. Throws if the buffer is too small.
class MappedLines {
 public:
  MappedLines(GstBuffer* buffer, const LineFormat& format, std::span<LineRecord> records,
              GstMapFlags access)
      : MappedLines(buffer, format, records, records.size(), access) {}
  // To write rows whose records are yet to come.
  MappedLines(GstBuffer* buffer, const LineFormat& format, size_t rows)
      : MappedLines(buffer, format, {}, rows, GST_MAP_WRITE) {}
  ~MappedLines();
  MappedLines(const MappedLines&) = delete;
  MappedLines& operator=(const MappedLines&) = delete;

  const Lines& lines() const { return lines_; }
  // Whether the rows start on a sample boundary. Those mapped only for reading always do.
  bool is_aligned() const;

 private:
  MappedLines(GstBuffer* buffer, const LineFormat& format, std::span<LineRecord> records,
              size_t rows, GstMapFlags access);
  void unmap();

  GstBuffer* buffer_;
  GstMapInfo map_{};
  bool maps_memory_ = false;
  Lines lines_;
  // Stands in for input whose rows do not start on a sample boundary.
  LineBlock aligned_copy_;
};

// Whether it can be read without GstVideoMeta.
bool has_default_layout(GstBuffer* buffer, const LineFormat& format);
// Whether it has that, and can be overwritten without a copy.
bool can_work_in_place(GstBuffer* buffer, const LineFormat& format);

// Timestamps, flags, and the metas of others that do not depend on the pixels or their memory.
void copy_metadata(GstBuffer* from, GstBuffer* to);

// Returns false, and changes nothing, unless the buffer has a meta with that many rows.
bool read_meta(GstBuffer* buffer, std::span<LineRecord> records);
void write_meta(GstBuffer* buffer, std::span<const LineRecord> records);

// Writes the meta, and the timestamp, duration and offsets that follow from the records.
void stamp(GstBuffer* buffer, std::span<const LineRecord> records);

}  // namespace linescan
