// SPDX-License-Identifier: LGPL-2.1-or-later
// The Ocean STS spectrometer as a source of lines: each line is a spectrum.
#pragma once

#include <memory>

#include "hal/device.h"
#include "hal/sts/spectrometer.h"

namespace linescan {

std::unique_ptr<Device> make_sts_device(std::unique_ptr<sts::Spectrometer> spectrometer);

}  // namespace linescan
