// SPDX-License-Identifier: LGPL-2.1-or-later
// The cells of one readout, in the order in which they leave the chip.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

namespace linescan {

struct CellRun {
  size_t first = 0;
  size_t count = 0;

  size_t end() const { return first + count; }
};

struct CellLayout {
  size_t cells = 0;
  CellRun active;
  // Photodiodes under metal, which collect dark current only. Other cells collect nothing.
  std::vector<CellRun> optical_black;

  // The first active pixel leaves by output 0.
  size_t tap_of(size_t cell, size_t taps) const {
    return (cell + taps - active.first % taps) % taps;
  }
};

// Reads "blank:4,dark:16,active,test:14". The kinds are `active` (once, and `active_pixels` long
// unless it has a count), `dark`, and `blank`, `isolation` or `test`, which carry no signal.
CellLayout parse_cell_layout(std::string_view layout, size_t active_pixels);

}  // namespace linescan
