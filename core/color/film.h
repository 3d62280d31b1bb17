// SPDX-License-Identifier: LGPL-2.1-or-later
// Negative film. Densities are decimal logarithms, for red, green and blue; grey uses the first.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/lines.h"

namespace linescan {

using Densities = std::array<double, 3>;

// Reads one density for all colors, or one for each. Empty if the text is; throws if it is wrong.
std::optional<Densities> parse_densities(const char* property, const std::string& list,
                                         double least, size_t colors);

struct Film {
  // Of unexposed film, against the bare light.
  Densities base{};
  // Of the picture's white, above the base.
  Densities range{};
  // The slope of green's density against the logarithm of the exposure.
  double gamma = 0;

  // The linear positive: 0 at the base, and 1 at the end of the range.
  double positive(size_t color, double transmittance) const;
};

// The least and the greatest density of each color in these linear 16-bit rows, leaving out the
// bare light, the film holder and a few extremes. Empty if that leaves nothing.
std::optional<std::pair<Densities, Densities>> survey_film(const LineFormat& format,
                                                           std::span<const uint16_t* const> rows);

}  // namespace linescan
