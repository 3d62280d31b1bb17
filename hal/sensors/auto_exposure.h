// SPDX-License-Identifier: LGPL-2.1-or-later
// Steers the exposure of any device by the lines that it gives.
#pragma once

#include <optional>

#include "core/lines.h"
#include "hal/request.h"

namespace linescan {

// The exposure that would bring the brightest pixel of the first row to `target`, a share of the
// way from black to saturation. Empty if the row is near enough, or is not its exposure's last
// read. Colours keep their ratio. It starts from the row's own record, so lines that were already
// under way at the last change cause no overshoot. `saturation` is StreamInfo's.
std::optional<Exposures> better_exposure(const ConstLines& line, double saturation, double target,
                                         const ExposureRange& range);

}  // namespace linescan
