// SPDX-License-Identifier: LGPL-2.1-or-later
// The pixel loop of color alignment.
#pragma once

#include <array>

#include "core/lines.h"

namespace linescan {

// Takes each color of `in` into `kept`, and makes opaque pixels in `out` of the colors in `due`. It
// does both in one pass, so that reading the one row and writing the other overlap in time. A color
// may be due from the plane that it is kept in. One of the two rows may be null.
struct ColorExchange {
  const std::byte* in = nullptr;
  std::array<std::byte*, 3> kept{};
  std::array<const std::byte*, 3> due{};
  std::byte* out = nullptr;
};

void exchange_colors(const LineFormat& format, const ColorExchange& rows);

}  // namespace linescan
