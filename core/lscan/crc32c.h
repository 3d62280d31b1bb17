// SPDX-License-Identifier: LGPL-2.1-or-later
// CRC-32C (Castagnoli), which x86 processors compute many times faster than zlib's CRC-32.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/kernels/kernel.h"

namespace linescan {

// `before` is the checksum of the bytes that precede these.
uint32_t crc32c(std::span<const std::byte> bytes, uint32_t before = 0);

// The plain path uses tables; the others use the processor's instructions, if it has them.
uint32_t crc32c(KernelPath path, std::span<const std::byte> bytes, uint32_t before = 0);

}  // namespace linescan
