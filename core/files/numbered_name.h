// SPDX-License-Identifier: LGPL-2.1-or-later
// File names with a place for a number. They never reach printf.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace linescan {

// Whether the name has %d or %u, with a width of up to two digits as in %05d. Any other percent
// sign stands for itself.
bool is_numbered_name(std::string_view pattern);

// Puts the number in each such place.
std::string numbered_name(std::string_view pattern, uint64_t number);

}  // namespace linescan
