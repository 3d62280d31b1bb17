// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <vector>

#include "hal/sensors/sensor.h"

namespace linescan {

std::vector<Sensor> built_in_sensors();

}  // namespace linescan
