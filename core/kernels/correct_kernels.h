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

// For each sample, over its reads before the first that reaches the limit: how many there are, and
// the sums of their rise since the first read, and of that rise times the read's time.
struct RampSums {
  std::span<int32_t> count;
  float* sum = nullptr;
  float* moment = nullptr;
};

struct RampRead {
  const float* levels = nullptr;
  const float* first_levels = nullptr;
  int32_t index = 0;
  float time = 0;
  float limit = 0;
};

const Kernel<void(const RampSums& sums, const RampRead& read)>& sum_ramp_read_kernel();

}  // namespace linescan
