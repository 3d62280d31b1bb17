// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/ndro/read_mean.h"

#include <algorithm>

#include "core/kernels/read_sum.h"

namespace linescan {

ReadMean::ReadMean(const LineFormat& format)
    : format_(format),
      sums_(format.is_float() ? 0 : read_sums_for(format)),
      float_sums_(format.is_float() ? format.samples() : 0) {}

void ReadMean::add(std::span<const std::byte> row) {
  if (borrowed_.size() == reads_a_pass)
    release_rows();
  borrowed_.push_back(row.data());
}

void ReadMean::release_rows() {
  if (format_.is_float()) {
    for (const std::byte* const row : borrowed_) {
      for (size_t i = 0; i < float_sums_.size(); ++i)
        float_sums_[i] += reinterpret_cast<const float*>(row)[i];
    }
  } else if (!borrowed_.empty()) {
    sum_reads(format_, borrowed_, sums_.data(), count_);
  }
  count_ += borrowed_.size();
  borrowed_.clear();
}

void ReadMean::take(std::span<std::byte> out) {
  if (format_.is_float()) {
    release_rows();
    for (size_t i = 0; i < float_sums_.size(); ++i)
      as_samples<float>(out)[i] = static_cast<float>(float_sums_[i] / count_);
  } else {
    sum_reads(format_, borrowed_, sums_.data(), count_, out.data());
  }
  clear();
}

void ReadMean::clear() {
  std::fill(float_sums_.begin(), float_sums_.end(), 0);
  count_ = 0;
  borrowed_.clear();
}

}  // namespace linescan
