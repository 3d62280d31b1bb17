// SPDX-License-Identifier: LGPL-2.1-or-later
// From everything that the chip gave to the line that the user asked for, on any device.
#pragma once

#include <cstdint>
#include <span>

#include "core/lines.h"
#include "hal/sensors/plan.h"

namespace linescan {

// `readout` holds plan.samples() values: each cell's colours in turn, with the ADC's bits at the
// top of the word. Writes the region to the first row of `out`, and the black level and the
// saturated flag to its record, of which the rest is left as it is.
void deliver_readout(const ReadoutPlan& plan, const FrontEnd& front_end,
                     std::span<const uint16_t> readout, const Lines& out);

uint16_t brightest(std::span<const uint16_t> samples);

}  // namespace linescan
