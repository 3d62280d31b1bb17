// SPDX-License-Identifier: LGPL-2.1-or-later
// Whether a reference shows what it should: no light, or an even target.
//
// The evidence is statistical, so each function returns what it finds, for the caller to warn of or
// to throw. All err on the side of silence, and need references that fit the stream.
#pragma once

#include <optional>

#include "core/flatfield/calibration.h"

namespace linescan {

// `saturation` is the user's, or 0. `earlier` is a dark that the new one is to replace, or null.
std::optional<Error> doubt_dark(const References& references, const Reference* earlier,
                                const StreamInfo& stream, double saturation);
std::optional<Error> doubt_flat(const References& references, const StreamInfo& stream,
                                double saturation);

// The last codes of 12 and 14 bits at the bottom of the word.
inline constexpr double top_of_12_bits = 4095;
inline constexpr double top_of_14_bits = 16383;

// The converter's range in counts. Where nothing tells it, the least that holds `highest`.
double likely_range(const StreamInfo& stream, double saturation, double highest);

}  // namespace linescan
