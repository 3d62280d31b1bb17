// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/lines.h"

namespace linescan {

// Copies of the newest lines, up to a fixed count.
class LineRing {
 public:
  LineRing(const LineFormat& format, size_t capacity) : block_(format, capacity) {}

  size_t size() const { return size_; }
  size_t capacity() const { return block_.lines().rows(); }
  // One row; 0 is the oldest.
  ConstLines operator[](size_t index) const { return block_.lines().slice(slot(index), 1); }

  // Takes one row. When the ring is full, it replaces the oldest.
  void push(const ConstLines& line) {
    if (capacity() == 0)
      return;
    copy_lines(line, block_.lines().slice(slot(size_), 1));
    if (size_ < capacity())
      ++size_;
    else
      oldest_ = slot(1);
  }

  void clear() { size_ = 0; }

 private:
  size_t slot(size_t index) const { return (oldest_ + index) % capacity(); }

  LineBlock block_;
  size_t oldest_ = 0;
  size_t size_ = 0;
};

}  // namespace linescan
