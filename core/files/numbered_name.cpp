// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/numbered_name.h"

#include <algorithm>

#include "core/text.h"

namespace linescan {
namespace {

// 0 unless the text starts with a place for the number.
size_t number_place_length(std::string_view rest) {
  if (rest.starts_with("%d"))
    return 2;
  const size_t letter = rest.find_first_not_of("0123456789", 1);
  return rest.starts_with("%0") && letter <= 4 && rest[letter] == 'd' ? letter + 1 : 0;
}

}  // namespace

bool is_numbered_name(std::string_view pattern) {
  return numbered_name(pattern, 0) != numbered_name(pattern, 1);
}

std::string numbered_name(std::string_view pattern, uint64_t number) {
  const std::string digits = text(number);
  std::string name;
  for (std::string_view rest = pattern; !rest.empty();) {
    const size_t place = number_place_length(rest);
    if (place > 0) {
      const auto width = static_cast<size_t>(parse_number(rest.substr(1, place - 2)).value_or(0));
      name.append(width - std::min(width, digits.size()), '0').append(digits);
      rest.remove_prefix(place);
      continue;
    }
    const bool is_escape = rest[0] == '%' && number_place_length(rest.substr(1)) > 0;
    name += rest[0];
    rest.remove_prefix(is_escape ? 2 : 1);
  }
  return name;
}

}  // namespace linescan
