// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <vector>

#include "core/files/file.h"

namespace linescan {

// Reads a file in order, a byte at a time.
class ByteReader {
 public:
  static constexpr int end = -1;

  explicit ByteReader(const InputFile& file, uint64_t offset = 0)
      : file_(file), buffer_(size_t{32} << 10), start_(offset) {}

  int peek() {
    if (next_ == filled_) {
      start_ += filled_;
      next_ = 0;
      filled_ = file_.read(start_, buffer_);
    }
    return next_ < filled_ ? std::to_integer<int>(buffer_[next_]) : end;
  }

  int get() {
    const int byte = peek();
    next_ += byte == end ? 0 : 1;
    return byte;
  }

  uint64_t offset() const { return start_ + next_; }

 private:
  const InputFile& file_;
  std::vector<std::byte> buffer_;
  uint64_t start_;
  size_t next_ = 0;
  size_t filled_ = 0;
};

}  // namespace linescan
