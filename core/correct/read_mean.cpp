// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/correct/read_mean.h"

#include <algorithm>
#include <utility>

#include "core/correct/correct_kernels.h"

namespace linescan {

ReadMean::ReadMean(const LineFormat& format)
    : format_(format),
      zero_row_(format.bytes()),
      sums_(format.is_float() ? 0 : format.samples()),
      float_sums_(format.is_float() ? format.samples() : 0) {}

void ReadMean::add(std::span<const std::byte> row) {
  release_row();
  borrowed_ = row.data();
  ++count_;
}

void ReadMean::release_row() {
  if (!borrowed_)
    return;
  with_sample_type(format_, [&]<typename Sample>(Sample) {
    const auto* const samples = reinterpret_cast<const Sample*>(borrowed_);
    if constexpr (std::is_same_v<Sample, float>) {
      for (size_t i = 0; i < float_sums_.size(); ++i)
        float_sums_[i] += samples[i];
    } else {
      sum_read_kernel<Sample>().active()(sums_, samples);
    }
  });
  borrowed_ = nullptr;
}

void ReadMean::take(std::span<std::byte> out) {
  with_sample_type(format_, [&]<typename Sample>(Sample) {
    const std::span<Sample> samples = as_samples<Sample>(out);
    if constexpr (std::is_same_v<Sample, float>) {
      release_row();
      for (size_t i = 0; i < float_sums_.size(); ++i)
        samples[i] = static_cast<float>(std::exchange(float_sums_[i], 0) / count_);
    } else {
      const auto* const last =
          reinterpret_cast<const Sample*>(borrowed_ ? borrowed_ : zero_row_.data());
      take_mean_kernel<Sample>().active()(samples, sums_.data(), last, count_);
    }
  });
  count_ = 0;
  borrowed_ = nullptr;
}

void ReadMean::clear() {
  std::fill(sums_.begin(), sums_.end(), 0);
  std::fill(float_sums_.begin(), float_sums_.end(), 0);
  count_ = 0;
  borrowed_ = nullptr;
}

}  // namespace linescan
