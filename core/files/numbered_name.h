// SPDX-License-Identifier: LGPL-2.1-or-later
// File names with a place for a number. They never reach printf.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace linescan {

// Whether the name has %d, or that with zeros up to a width of 99, as in %05d. Doubling the percent
// sign makes such a place plain text. Any other stands for itself, as in "my%20data.tif".
bool is_numbered_name(std::string_view pattern);

// Puts the number in each such place.
std::string numbered_name(std::string_view pattern, uint64_t number);

}  // namespace linescan
