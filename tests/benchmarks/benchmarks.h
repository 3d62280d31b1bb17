// SPDX-License-Identifier: LGPL-2.1-or-later
// Each prints its tables, and throws if outputs disagree. They write files in the current folder.
#pragma once

#include <string_view>

namespace linescan::bench {

// Those of the filters' jobs that have this name; all for an empty one.
void compare_filters(std::string_view name);
void measure_scaling();

void measure_single_lines();
void measure_simulator();
void measure_files();
void measure_views();

}  // namespace linescan::bench
