// SPDX-License-Identifier: LGPL-2.1-or-later
// The procedure that measures a device: darks, a series of exposures under one lamp, and targets.
#pragma once

#include "tools/characterize/session.h"

namespace linescan::measure {

// `settings` are the user's, for linescansrc. Shows its progress on standard error.
Session measure_device(const Settings& settings, size_t lines);

}  // namespace linescan::measure
