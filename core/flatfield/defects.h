// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds dead and hot pixels in the references, and replaces them from their neighbours.
#pragma once

#include <span>
#include <vector>

#include "core/stream_info.h"

namespace linescan {

// A response of this share of the full scale needs a gain of about 250 at most, and always gets it.
inline constexpr double surely_lit_share = 1.0 / 256;

// Wider patches are not made up: they are shadow, or the end of the light.
inline constexpr size_t widest_repair = 8;

// These take one colour's levels over the active columns, and set the flags of defective pixels.
// They err on the side of health: a pixel that gain and offset can correct is left to those.

// A response that is tiny, both against the full scale and against its neighbours'.
void mark_dead(std::span<const double> response, double full_scale, std::vector<bool>& defective);
// A dark level that stands far out of its neighbours', and takes a good part of `range`.
void mark_hot(std::span<const double> dark, double range, std::vector<bool>& defective);

// One sample of a row, as a blend of two others.
struct Repair {
  size_t sample;
  size_t left;
  size_t right;
  float right_share;
};

// Adds repairs for one colour, from healthy pixels of the same die. Returns the count of pixels
// that are left, as their patch is too wide.
size_t plan_repairs(const std::vector<bool>& defective, const StreamInfo& stream, size_t colour,
                    std::vector<Repair>& repairs);

void repair_rows(std::span<const Repair> repairs, const Lines& lines);

}  // namespace linescan
