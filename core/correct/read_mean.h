// SPDX-License-Identifier: LGPL-2.1-or-later
// The exact mean of an exposure's reads.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/lines.h"

namespace linescan {

class ReadMean {
 public:
  explicit ReadMean(const LineFormat& format);

  // Takes up to max_reads rows.
  void add(std::span<const std::byte> row);
  // Writes the mean of at least one row, with halves rounded up, and starts afresh.
  void take(std::span<std::byte> out);
  void clear();

 private:
  LineFormat format_;
  uint32_t count_ = 0;
  // The format decides which of the two is used.
  std::vector<uint32_t> sums_;
  std::vector<double> float_sums_;
};

}  // namespace linescan
