// SPDX-License-Identifier: LGPL-2.1-or-later
// The pixel loops of alignment, stitching and resampling. Counts are in samples or pixels, and
// no output may overlap an input. Integer results are rounded and clipped.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

#include "core/kernels/kernel.h"
#include "core/lines.h"

namespace linescan {

inline constexpr size_t max_taps = 6;

// Runs of samples, each with its weight.
struct FirTaps {
  std::array<const std::byte*, max_taps> from{};
  std::array<float, max_taps> weights{};
  size_t count = 0;

  void add(const std::byte* samples, double weight) {
    from[count] = samples;
    weights[count++] = static_cast<float>(weight);
  }
};

using MixKernel = void(std::byte* out, const FirTaps& taps, size_t samples);

template <typename Sample>
[[gnu::always_inline]] inline Sample rounded_sample(float value) {
  if constexpr (std::is_floating_point_v<Sample>) {
    return value;
  } else {
    // NOLINTNEXTLINE(bugprone-incorrect-roundings): what is negative is clipped anyway.
    const auto whole = static_cast<int32_t>(value + 0.5F);
    return static_cast<Sample>(std::min<int32_t>(std::max(whole, 0), Sample(-1)));
  }
}

// The kernels for one pixel format, on one path.
struct GeometryKernels {
  explicit GeometryKernels(const LineFormat& format, KernelPath path = active_kernel_path());

  // The weighted sum of at least one tap. The weights add up to 1, so that one tap is a copy.
  void mix(std::byte* out, const FirTaps& taps, size_t samples) const;
  // The same, where the result may lie anywhere: one tap is returned as it is.
  const std::byte* mixed(std::byte* scratch, const FirTaps& taps, size_t samples) const {
    if (taps.count == 1)
      return taps.from[0];
    mix(scratch, taps, samples);
    return scratch;
  }

  size_t sample_bytes;
  // For 2, 4 and 6 taps.
  std::array<MixKernel*, max_taps / 2> mixers{};
  // Colour pixels to planes of red, green and blue, and back to opaque pixels.
  void (*split)(std::array<std::byte*, 3> planes, const std::byte* in, size_t pixels);
  void (*merge)(std::byte* out, std::array<const std::byte*, 3> planes, size_t pixels);
};

// Rounding leaves a weighted sum of float alphas slightly off. Other formats need nothing.
void restore_alpha(const LineFormat& format, std::span<std::byte> row);

}  // namespace linescan
