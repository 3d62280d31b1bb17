// SPDX-License-Identifier: LGPL-2.1-or-later
// A list of wavelengths in nanometres, one for each pixel.
#pragma once

#include <optional>
#include <span>

#include "core/description.h"

namespace linescan {

// Whether the values rise or fall in fairly even steps.
bool is_even_ramp(std::span<const double> values);

// Whether, with no heading to say so, `values` are better taken for wavelengths than for pixels
// like their neighbours in `next`.
bool looks_like_wavelengths(std::span<const double> values, std::span<const double> next);

// The polynomial of the lowest degree that fits them as well as their rounding allows, constant
// first. Empty if none up to the fifth degree comes within half a pixel.
std::optional<Numbers> fit_wavelengths(std::span<const double> wavelengths);

}  // namespace linescan
