// SPDX-License-Identifier: LGPL-2.1-or-later
// The emulated camera's pixel formats, written from their layouts and not from core/import.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace linescan::emulator {

struct WireFormat {
  enum class Packing { word, bit_stream, gige, three_in_32, planes };

  const char* name;
  uint32_t code;
  int bits;
  Packing packing;
  // The samples of two pixels, in a line's first row and, for dual-line Bayer, in its second.
  std::string_view row;
  std::string_view second_row;

  bool is_color() const { return row.find('G') != std::string_view::npos; }
  size_t rows_per_line() const { return second_row.empty() ? 1 : 2; }
};

std::span<const WireFormat> wire_formats();

// `lines` are the simulator's: one sample a pixel or four, with the bits at the top. With
// `padding`, each row ends on a byte and has so many more.
std::vector<uint8_t> pack_frame(const WireFormat& format, std::span<const uint16_t> lines,
                                size_t width, size_t padding);

}  // namespace linescan::emulator
