// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/lines.h"

namespace linescan {

// Copies a row's pixels in reverse order. `out` may not overlap `in`.
void mirror(const LineFormat& format, std::byte* out, const std::byte* in);

}  // namespace linescan
