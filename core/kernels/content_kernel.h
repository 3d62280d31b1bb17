// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/kernels/kernel.h"
#include "core/lines.h"

namespace linescan {

// How many of the pixels have a colour above `level` or, with `below`, under it. For the integer
// formats, `level` lies from 0 to full scale.
using CountBeyond = size_t(const std::byte* pixels, size_t count, float level, bool below);

const Kernel<CountBeyond>& count_beyond_kernel(PixelFormat pixels);

}  // namespace linescan
