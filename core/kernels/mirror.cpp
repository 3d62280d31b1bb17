// SPDX-License-Identifier: LGPL-2.1-or-later
// ORC cannot walk an array backwards, so this is left to the compiler.
#include "core/kernels/mirror.h"

#include <array>
#include <cstring>

namespace linescan {
namespace {

template <size_t PixelBytes>
void mirror_pixels(std::byte* __restrict out, const std::byte* in, size_t pixels) {
  for (size_t x = 0; x < pixels; ++x)
    std::memcpy(out + x * PixelBytes, in + (pixels - 1 - x) * PixelBytes, PixelBytes);
}

}  // namespace

void mirror(const LineFormat& format, std::byte* out, const std::byte* in) {
  // In the order of PixelFormat.
  constexpr std::array loops{mirror_pixels<1>, mirror_pixels<2>, mirror_pixels<4>,
                             mirror_pixels<3>, mirror_pixels<8>, mirror_pixels<16>};
  loops[static_cast<size_t>(format.pixels)](out, in, format.width);
}

}  // namespace linescan
