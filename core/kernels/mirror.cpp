// SPDX-License-Identifier: LGPL-2.1-or-later
// ORC cannot walk an array backwards.
#include "core/kernels/mirror.h"

#define HWY_TARGET_INCLUDE "core/kernels/mirror.cpp"
#include "core/kernels/vectors.h"

HWY_BEFORE_NAMESPACE();
namespace linescan::HWY_NAMESPACE {
namespace {

template <typename Pixel>
void mirror_lanes(std::byte* out, const std::byte* in, size_t pixels) {
  const hn::ScalableTag<Pixel> d;
  for_each_vector(d, pixels, [&]<typename Access>(Access, size_t x) LINESCAN_STEP {
    const size_t lanes = std::is_same_v<Access, AllLanes> ? hn::Lanes(d) : 1;
    const auto from = Access::load(d, in + (pixels - lanes - x) * sizeof(Pixel));
    // Highway 1.0 cannot reverse bytes.
    if constexpr (sizeof(Pixel) == 1) {
      const auto pairs = hn::Reverse(u16, hn::BitCast(u16, from));
      const auto swapped = hn::Or(hn::ShiftLeft<8>(pairs), hn::ShiftRight<8>(pairs));
      Access::store(hn::BitCast(d, swapped), d, out + x);
    } else {
      Access::store(hn::Reverse(d, from), d, out + x * sizeof(Pixel));
    }
  });
}

template <size_t Bytes>
void mirror_bytes(std::byte* out, const std::byte* in, size_t pixels) {
  for (size_t x = 0; x < pixels; ++x)
    std::memcpy(out + x * Bytes, in + (pixels - 1 - x) * Bytes, Bytes);
}

void mirror(const LineFormat& format, std::byte* out, const std::byte* in) {
  // In the order of PixelFormat.
  constexpr decltype(&mirror_bytes<3>) loops[]{mirror_lanes<uint8_t>,  mirror_lanes<uint16_t>,
                                               mirror_lanes<uint32_t>, mirror_bytes<3>,
                                               mirror_lanes<uint64_t>, mirror_bytes<16>};
  loops[static_cast<size_t>(format.pixels)](out, in, format.width);
}

}  // namespace
}  // namespace linescan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linescan {

HWY_EXPORT(mirror);
void mirror(const LineFormat& format, std::byte* out, const std::byte* in) {
  LINESCAN_DISPATCH(mirror)(format, out, in);
}

}  // namespace linescan
#endif
