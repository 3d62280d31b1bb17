// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <cstdint>
#include <span>

#include "core/kernels/kernel.h"

namespace linescan {

// out = (in - black) * gain, rounded and clipped to 16 bits. Not-a-number gives 0.
using ScaleLevels = void(std::span<uint16_t> out, const std::byte* in, float black, float gain);

// For samples of 1 or 2 bytes, or floats of 4.
const Kernel<ScaleLevels>& scale_levels_kernel(size_t sample_bytes);

}  // namespace linescan
