// SPDX-License-Identifier: LGPL-2.1-or-later
// The pixel loops of dark and flat correction, and of combining reads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/kernels/kernel.h"

namespace linescan {

struct DarkFlatTerms {
  const float* dark = nullptr;
  const float* gain = nullptr;
  float pedestal = 0;
  // Integer input above this comes out at full scale.
  uint16_t highest_valid = UINT16_MAX;
  // Input of a later call, to fetch into the cache meanwhile. A hint that is never read.
  const std::byte* upcoming = nullptr;
};

// out = (in - dark) * gain + pedestal; integers are clipped, and rounded with halves to even so
// that a mean keeps its value. `out` may be `in`.
template <typename Sample>
const Kernel<void(std::span<Sample> out, const Sample* in, const DarkFlatTerms& terms)>&
dark_flat_kernel();

}  // namespace linescan
