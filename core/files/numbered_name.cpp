// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/numbered_name.h"

#include <algorithm>

#include "core/text.h"

namespace linescan {

bool is_numbered_name(std::string_view pattern) {
  return numbered_name(pattern, 0) != pattern;
}

std::string numbered_name(std::string_view pattern, uint64_t number) {
  const std::string digits = text(number);
  std::string name;
  for (size_t at = 0; at < pattern.size(); ++at) {
    const std::string_view rest = pattern.substr(at + 1);
    const bool with_zeros = rest.starts_with('0');
    const size_t letter = rest.find_first_not_of("0123456789");
    if (pattern[at] != '%' || letter > (with_zeros ? 3U : 2U) ||
        (rest[letter] != 'd' && rest[letter] != 'u')) {
      name += pattern[at];
      continue;
    }
    const auto width = static_cast<size_t>(parse_number(rest.substr(0, letter)).value_or(0));
    name.append(width - std::min(width, digits.size()), with_zeros ? '0' : ' ').append(digits);
    at += letter + 1;
  }
  return name;
}

}  // namespace linescan
