// SPDX-License-Identifier: LGPL-2.1-or-later
// The sum of an exposure's reads, for samples of 8 or 16 bits.
#pragma once

#include <cstdint>
#include <span>

#include "core/lines.h"

namespace linescan {

// The most 16-bit reads whose sum, with the half for rounding, fits 32 bits.
inline constexpr uint32_t max_reads = 65536;

// Rows often lie a multiple of 4096 bytes apart, and a first-level cache holds only so many such.
inline constexpr size_t reads_a_pass = 8;

// How many sums a line needs. They are in an order of the kernel's own.
size_t read_sums_for(const LineFormat& format);

// Adds at most reads_a_pass `reads` to the sums of the `earlier` reads. With `mean`, it writes the
// exact mean of them all instead, with halves rounded up.
void sum_reads(const LineFormat& format, std::span<const std::byte* const> reads, uint32_t* sums,
               uint32_t earlier, std::byte* mean = nullptr);

}  // namespace linescan
