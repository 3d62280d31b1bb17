// SPDX-License-Identifier: LGPL-2.1-or-later
// What the PNG writer and reader agree on.
#pragma once

#include <string_view>

namespace linescan {

inline constexpr std::string_view png_signature = "\x89PNG\r\n\x1a\n";
// The text chunk that holds the stored description.
inline constexpr std::string_view png_description_key = "Description";

}  // namespace linescan
