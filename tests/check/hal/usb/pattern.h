// SPDX-License-Identifier: LGPL-2.1-or-later
// The bytes that the counting emulator sends and the link reader expects.
#pragma once

#include <cstdint>

namespace linescan::test {

// Repeats only after 2^32 bytes, so that no loss of whole packets or buffers goes unseen.
inline uint8_t pattern_at(uint64_t position) {
  return static_cast<uint8_t>((static_cast<uint32_t>(position) * 2654435761U) >> 24);
}

}  // namespace linescan::test
