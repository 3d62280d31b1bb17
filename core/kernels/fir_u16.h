// SPDX-License-Identifier: LGPL-2.1-or-later
// The weighted sum of 16-bit samples, in fixed point. x86 multiplies and adds pairs of words in one
// instruction, which is three times as fast as floats but which compilers do not find. So the AVX2
// and AVX-512 paths are written out here. They give the same pixels as the scalar implementation.
#pragma once

#include "core/kernels/geometry_kernels.h"

namespace linescan {

// For that many taps: 2, 4 or 6. Weights are rounded to 1/16384, and must lie between -2 and 2.
MixKernel* fir_u16_kernel(size_t taps, KernelPath path);

}  // namespace linescan
