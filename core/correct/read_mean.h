// SPDX-License-Identifier: LGPL-2.1-or-later
// The exact mean of an exposure's reads.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/correct/aligned_vector.h"
#include "core/lines.h"

namespace linescan {

class ReadMean {
 public:
  explicit ReadMean(const LineFormat& format);

  // Takes up to max_reads rows. The row is borrowed until the next call of any kind, so that the
  // last one can be added and divided in one pass.
  void add(std::span<const std::byte> row);
  void release_row();
  // Writes the mean of at least one row, with halves rounded up, and starts afresh.
  void take(std::span<std::byte> out);
  void clear();

 private:
  LineFormat format_;
  uint32_t count_ = 0;
  const std::byte* borrowed_ = nullptr;
  std::vector<std::byte> zero_row_;
  // The format decides which of the two is used.
  AlignedVector<uint32_t> sums_;
  std::vector<double> float_sums_;
};

}  // namespace linescan
