// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/table_comments.h"

#include <algorithm>
#include <array>

#include "core/files/stored_description.h"
#include "core/text.h"

namespace linescan {
namespace {

// Only in the file: numbers alone do not tell the depth, that three of them make a pixel, or that
// a single column is not a spectrum.
constexpr Field<std::string> pixels_field{"table-pixels"};
// In the order of PixelFormat.
constexpr std::array<std::string_view, 6> pixel_names{"gray8", "gray16", "gray-float",
                                                      "rgb8",  "rgb16",  "rgb-float"};

// Strings get the description's own %XX escapes, and lists get spaces for their commas.
std::string without_separators(std::string_view line) {
  std::string out;
  bool in_string = false;
  for (const char letter : line) {
    in_string ^= letter == '"';
    if (letter == ',')
      out += in_string ? "%2C" : " ";
    else if (letter == ';')
      out += "%3B";
    else if (letter == ' ' && in_string)
      out += "%20";
    else
      out += letter;
  }
  return out;
}

// Also undoes what a spreadsheet does when it saves the file: quotes, and empty cells.
std::string from_comment(std::string_view comment) {
  comment = comment.substr(0, comment.find_last_not_of(",; \t") + 1);
  const bool is_quoted = comment.size() >= 2 && comment.starts_with('"');
  if (is_quoted)
    comment = comment.substr(1, comment.size() - 2);
  std::string line(trimmed(comment.substr(comment.starts_with('#') ? 1 : 0)));
  if (is_quoted) {
    for (size_t at = 0; (at = line.find("\"\"", at)) != std::string::npos; ++at)
      line.erase(at, 1);
  }
  if (line.ends_with(']'))
    std::replace(line.begin(), line.end(), ' ', ',');
  return line;
}

}  // namespace

std::string to_table_comments(const LineFormat& line, const Description& description) {
  if (description.is_foreign() && !line.is_colour() && line.width > 1)
    return {};
  Description stored = description;
  stored.set(pixels_field, std::string(pixel_names[static_cast<size_t>(line.pixels)]));
  const std::string lines = to_stored_text(stored, line.width);
  std::string out;
  for (const std::string_view entry : split(trimmed(lines), '\n'))
    out += text("# ", without_separators(entry), '\n');
  return out;
}

std::optional<StreamFormat> from_table_comments(std::string_view comments, size_t cells) {
  std::string stored;
  for (const std::string_view comment : split(comments, '\n'))
    stored += from_comment(comment) + '\n';
  for (size_t index = 0; index < pixel_names.size(); ++index) {
    LineFormat line{static_cast<PixelFormat>(index)};
    line.width = cells / line.colours();
    Description description = from_stored_text(stored, line.width);
    if (cells % line.colours() == 0 && description.get(pixels_field) == pixel_names[index]) {
      description.erase(pixels_field);
      return StreamFormat{line, description};
    }
  }
  return std::nullopt;
}

}  // namespace linescan
