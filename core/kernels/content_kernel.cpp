// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/content_kernel.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "framing_orc.h"

namespace linescan {
namespace {

// Mirrors the range when looking for dark pixels, so that one comparison serves both ways.
template <typename Sample>
struct MirroredLimit {
  MirroredLimit(float level, bool below)
      : mirror(below ? std::numeric_limits<Sample>::max() : 0),
        limit(static_cast<Sample>(below ? std::ceil(level) : std::floor(level)) ^ mirror) {}
  bool is_passed_by(Sample value) const { return static_cast<Sample>(value ^ mirror) > limit; }

  Sample mirror;
  Sample limit;
};

template <>
struct MirroredLimit<float> {
  MirroredLimit(float level, bool below) : mirror(below ? -1 : 1), limit(level * mirror) {}
  bool is_passed_by(float value) const { return value * mirror > limit; }

  float mirror;
  float limit;
};

template <typename Sample, size_t Channels>
[[gnu::always_inline]] inline size_t count_beyond_scalar(const std::byte* pixels, size_t count,
                                                         float level, bool below) {
  const auto* const samples = reinterpret_cast<const Sample*>(pixels);
  const MirroredLimit<Sample> limit(level, below);
  uint32_t total = 0;
  for (size_t x = 0; x < count; ++x) {
    uint32_t beyond = 0;
    for (size_t colour = 0; colour < std::min<size_t>(Channels, 3); ++colour)
      beyond |= limit.is_passed_by(samples[x * Channels + colour]) ? 1 : 0;
    total += beyond;
  }
  return total;
}

// The sum is not ORC's: on SSE, its accumulator also adds the idle lanes of a half-filled vector.
template <typename Sample, size_t Channels>
size_t count_beyond_orc(const std::byte* pixels, size_t count, float level, bool below) {
  // ORC has no elements of 3 or 16 bytes.
  if (Channels * sizeof(Sample) == 3 || Channels * sizeof(Sample) == 16)
    return count_beyond_scalar<Sample, Channels>(pixels, count, level, below);

  const auto [mirror, limit] = MirroredLimit<Sample>(level, below);
  std::array<uint32_t, 1024> beyond;
  size_t total = 0;
  for (size_t first = 0; first < count; first += beyond.size()) {
    const auto* const samples = reinterpret_cast<const Sample*>(pixels) + first * Channels;
    const size_t length = std::min(beyond.size(), count - first);
    if constexpr (sizeof(Sample) == 1)
      linescan_orc_mark_beyond_gray8(beyond.data(), samples, mirror, limit, length);
    else if constexpr (sizeof(Sample) == 4)
      linescan_orc_mark_beyond_float(beyond.data(), samples, mirror, limit, length);
    else if constexpr (Channels == 1)
      linescan_orc_mark_beyond_gray16(beyond.data(), samples, mirror, limit, length);
    else
      linescan_orc_mark_beyond_rgba16(beyond.data(), samples, mirror, limit, length);
    total += std::accumulate(beyond.begin(), beyond.begin() + length, uint32_t{0});
  }
  return total;
}

template <typename Sample, size_t Channels>
constexpr Kernel<CountBeyond> count_beyond_of =
    make_kernel<count_beyond_scalar<Sample, Channels>>(count_beyond_orc<Sample, Channels>);

}  // namespace

const Kernel<CountBeyond>& count_beyond_kernel(PixelFormat pixels) {
  // In the order of PixelFormat.
  static constexpr std::array kernels{count_beyond_of<uint8_t, 1>,  count_beyond_of<uint16_t, 1>,
                                      count_beyond_of<float, 1>,    count_beyond_of<uint8_t, 3>,
                                      count_beyond_of<uint16_t, 4>, count_beyond_of<float, 4>};
  return kernels[static_cast<size_t>(pixels)];
}

}  // namespace linescan
