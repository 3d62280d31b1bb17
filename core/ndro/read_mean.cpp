// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/ndro/read_mean.h"

#include <algorithm>
#include <utility>

namespace linescan {

ReadMean::ReadMean(const LineFormat& format)
    : format_(format),
      zero_row_(format.bytes()),
      sums_(format.is_float() ? 0 : format.samples()),
      float_sums_(format.is_float() ? format.samples() : 0) {}

void ReadMean::add(std::span<const std::byte> row) {
  if (borrowed_count_ == borrowed_.size())
    release_rows();
  borrowed_[borrowed_count_++] = row.data();
  ++count_;
}

void ReadMean::release_rows() {
  const size_t rows = std::exchange(borrowed_count_, 0);
  with_sample_type(format_, [&]<typename Sample>(Sample) {
    ReadBatch<Sample> batch;
    for (size_t y = 0; y < batch.size(); ++y)
      batch[y] = reinterpret_cast<const Sample*>(y < rows ? borrowed_[y] : zero_row_.data());
    if constexpr (std::is_same_v<Sample, float>) {
      for (size_t y = 0; y < rows; ++y) {
        for (size_t i = 0; i < float_sums_.size(); ++i)
          float_sums_[i] += batch[y][i];
      }
    } else if (rows == 1) {
      sum_read_kernel<Sample>().active()(sums_, batch[0]);
    } else if (rows > 1) {
      sum_batch_kernel<Sample>().active()(sums_, batch);
    }
  });
}

void ReadMean::take(std::span<std::byte> out) {
  with_sample_type(format_, [&]<typename Sample>(Sample) {
    const std::span<Sample> samples = as_samples<Sample>(out);
    if constexpr (std::is_same_v<Sample, float>) {
      release_rows();
      for (size_t i = 0; i < float_sums_.size(); ++i)
        samples[i] = static_cast<float>(std::exchange(float_sums_[i], 0) / count_);
    } else {
      // An odd row out is added in the pass that divides.
      const std::byte* const last =
          borrowed_count_ == 1 ? borrowed_[--borrowed_count_] : zero_row_.data();
      release_rows();
      take_mean_kernel<Sample>().active()(samples, sums_.data(),
                                          reinterpret_cast<const Sample*>(last), count_);
    }
  });
  count_ = 0;
}

void ReadMean::clear() {
  std::fill(sums_.begin(), sums_.end(), 0);
  std::fill(float_sums_.begin(), float_sums_.end(), 0);
  count_ = 0;
  borrowed_count_ = 0;
}

}  // namespace linescan
