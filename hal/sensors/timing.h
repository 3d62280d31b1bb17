// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "hal/sensors/plan.h"

namespace linescan {

// Sets the pixel rate and the timing of a plan that is otherwise complete.
void settle_timing(Plan& plan);

}  // namespace linescan
