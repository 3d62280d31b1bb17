// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <memory>
#include <vector>

#include "core/lines.h"
#include "gst/common/owners.h"

namespace linescan {

// Memory for frames whose height is known only at their end. A GstBufferPool has one size, which
// would have to be the limit's. Here each block grows as needed, and is used again at that size.
class GrowingFrame {
 public:
  GrowingFrame(const LineFormat& format, size_t row_limit);
  ~GrowingFrame();
  GrowingFrame(const GrowingFrame&) = delete;
  GrowingFrame& operator=(const GrowingFrame&) = delete;

  // As RowSink::add_row(). Throws std::bad_alloc.
  std::span<std::byte> add_row(const LineRecord& record);
  std::span<const LineRecord> records() const { return records_; }
  // Gives away the pixels of at least one row. clear() follows.
  BufferPtr take_buffer();
  void clear() { records_.clear(); }

 private:
  struct Block;
  struct Spares;

  LineFormat format_;
  size_t row_limit_;
  std::shared_ptr<Spares> spares_;
  std::unique_ptr<Block> block_;
  std::vector<LineRecord> records_;
};

}  // namespace linescan
