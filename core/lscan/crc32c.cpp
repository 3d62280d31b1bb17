// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/lscan/crc32c.h"

#include <isa-l/crc.h>

namespace linescan {

uint32_t crc32c(std::span<const std::byte> bytes, uint32_t before) {
  // ISA-L only reads the bytes, and leaves the initial and final inversions to its caller.
  auto* const data = reinterpret_cast<unsigned char*>(const_cast<std::byte*>(bytes.data()));
  return bytes.empty() ? before : ~crc32_iscsi(data, static_cast<int>(bytes.size()), ~before);
}

}  // namespace linescan
