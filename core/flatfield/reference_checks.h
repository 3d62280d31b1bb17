// SPDX-License-Identifier: LGPL-2.1-or-later
// Whether a reference can serve for a stream.
#pragma once

#include <span>
#include <string>

#include "core/error.h"
#include "core/flatfield/reference.h"

namespace linescan {

enum class ReferenceKind { dark, flat };

// `dark reference "dark.tif"`, or `captured dark reference`.
std::string name_of(ReferenceKind kind, const Reference& reference);

// A sample that was saturated so often that its mean is too low.
inline bool is_saturated(const Reference& reference, size_t sample) {
  return reference.saturated_share[sample] >= 0.25F;
}

// Throws if the reference shows other pixels than the stream, is corrected where the stream is not,
// or is saturated in more than a few. Warns of another mode or exposure.
void check_reference(ReferenceKind kind, const Reference& reference, const StreamInfo& stream,
                     const WarningHandler& warn);

// Returns whether it has warned. `exposure_us` has a value for each colour.
bool warn_of_exposure(ReferenceKind kind, const Reference& reference,
                      std::span<const double> exposure_us, const WarningHandler& warn);

}  // namespace linescan
