// SPDX-License-Identifier: LGPL-2.1-or-later
// What the page plots.
#pragma once

#include "tools/characterize/report.h"
#include "tools/characterize/svg_plot.h"

namespace linescan::measure {

std::vector<Plot> plots_of(const Report& report);

}  // namespace linescan::measure
