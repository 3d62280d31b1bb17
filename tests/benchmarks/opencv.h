// SPDX-License-Identifier: LGPL-2.1-or-later
// The filters' jobs as a careful user of OpenCV writes them: on the same blocks, with no allocation
// in the loop. Where there are several good ways, all are given, and the fastest counts.
#pragma once

#include "tests/benchmarks/feed.h"

namespace linescan::bench {

inline constexpr int averaged_reads = 16;
inline constexpr double fractional_delay = 11.3;
inline constexpr int whole_delay = 12;
inline constexpr int counts_a_line = 10;
inline constexpr int frame_rows = 128;

// The elements interpolate with six taps. A cubic comes near that; a straight line blurs.
enum class Curve { cubic, linear };

using Ways = std::vector<Consumer>;

// Each way hands its rows to `out`.
Ways opencv_dark_flat_in_place(const Shape& shape, const Consumer& out);
Ways opencv_dark_flat(const Shape& shape, const Consumer& out);
Ways opencv_average(const Shape& shape, const Consumer& out);
Ways opencv_align(const Shape& shape, const Consumer& out, Curve curve);
Ways opencv_stitch(const Shape& shape, const Consumer& out, Curve curve);
Ways opencv_resample(const Shape& shape, const Consumer& out, Curve curve);
Ways opencv_assemble(const Shape& shape, const Consumer& out);
Ways opencv_colour_chain(const Shape& shape, const Consumer& out);

int die_width_of(const Shape& shape);

}  // namespace linescan::bench
