// SPDX-License-Identifier: LGPL-2.1-or-later
// The description as the comment lines that start a CSV file.
#pragma once

#include <optional>
#include <string>

#include "core/stream_info.h"

namespace linescan {

// Empty if the numbers alone say all there is. Each line is one cell that starts with '#', so a
// spreadsheet takes none of it for a formula.
std::string to_table_comments(const LineFormat& line, const Description& description);

// Empty unless the comments were written for rows of that many cells.
std::optional<StreamFormat> from_table_comments(std::string_view comments, size_t cells);

// Whether a row of wavelengths follows the comments.
inline bool has_wavelength_row(const StreamInfo& stream) {
  return !stream.line.is_colour() && !stream.wavelengths.empty();
}

}  // namespace linescan
