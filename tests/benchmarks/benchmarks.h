// SPDX-License-Identifier: LGPL-2.1-or-later
// Each prints its tables, and throws if outputs disagree. They write files in the current folder.
#pragma once

#include <span>
#include <string_view>

namespace linescan::bench {

// Takes the words that narrow the table: a job, then a width, then the lines in a buffer.
void compare_filters(std::span<const std::string_view> choice);
void measure_scaling();

void measure_single_lines();
void measure_simulator();
void measure_files();
// A part of measure_files(). LINESCAN_BENCH_PICTURE may name a further picture for it.
void compare_png();
void measure_views();
void measure_color();
void measure_unpacking();

}  // namespace linescan::bench
