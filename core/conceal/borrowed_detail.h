// SPDX-License-Identifier: LGPL-2.1-or-later
// A trilinear sensor loses only one color of three scene lines with each line: its other rows see
// those a little earlier or later. They show what interpolation misses, such as where an edge lies.
#pragma once

#include <array>
#include <span>

#include "core/lines.h"

namespace linescan {

// Another color's view of the scene lines around a loss.
struct Guide {
  size_t color = 0;
  // The same two scene lines before the loss and two after it, in the rows in which each color saw
  // them. Where either lacks an outer one, both repeat the inner one.
  std::array<const std::byte*, 4> own_rows{};
  std::array<const std::byte*, 4> rows{};
  // The row in which the guide saw the lost line.
  const std::byte* lost = nullptr;
};

// Improves one color of `out`, which is interpolated `share` of the way across the loss.
void borrow_detail(const LineFormat& format, std::byte* out, size_t color,
                   std::span<const Guide> guides, float share);

}  // namespace linescan
