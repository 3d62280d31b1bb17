// SPDX-License-Identifier: LGPL-2.1-or-later
// The pixel loop of dark and flat correction: out = (in - dark) * gain + pedestal. Integers are
// clipped and rounded. At a gain of 1, where halves are common, they go to even, so that a mean
// keeps its value.
#pragma once

#include <cstdint>
#include <vector>

#include "core/kernels/aligned_vector.h"
#include "core/lines.h"

namespace linescan {

struct DarkFlatTerms {
  // For each sample, alpha included. No gain is negative.
  AlignedVector<float> dark;
  AlignedVector<float> gain;
  float pedestal = 0;
  // Integer input above this comes out at full scale.
  uint16_t highest_valid = UINT16_MAX;
};

// The terms, laid out for each step of the loop. Floats need none.
struct DarkFlatPlan {
  AlignedVector<float> steps;
  // For each group of steps: whether its terms allow the short form, as gains from about 1.1
  // to 1.98 do.
  std::vector<uint8_t> is_short;
};

void plan_dark_flat(const DarkFlatTerms& terms, const LineFormat& format, DarkFlatPlan& plan);
// `out` may be the memory of `in`.
void correct_dark_flat(const DarkFlatTerms& terms, const DarkFlatPlan& plan, const ConstLines& in,
                       const Lines& out);

}  // namespace linescan
