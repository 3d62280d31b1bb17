// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/table_row.h"

#include <glib.h>

#include <algorithm>
#include <cmath>

#include "core/lines.h"
#include "core/text.h"

namespace linescan {
namespace {

// The widest line in colour, with labels. Any more cells stay together, as one that is no number.
constexpr size_t max_cells = 3 * max_width + 16;
constexpr std::string_view decimal_digits = "0123456789";

// Takes the marks out of "1,234,567". Returns false unless they stand before groups of three.
bool ungroup(std::string_view whole, char decimal_mark, std::string& out) {
  const size_t lead = std::min(whole.find_first_not_of(decimal_digits), whole.size());
  out += whole.substr(0, lead);
  if (lead == whole.size())
    return true;
  const char mark = whole[lead];
  if (lead == 0 || lead > 3 || whole[0] == '0' || mark == decimal_mark ||
      std::string_view(",. '").find(mark) == std::string_view::npos)
    return false;
  for (whole.remove_prefix(lead); !whole.empty(); whole.remove_prefix(4)) {
    if (whole.size() < 4 || whole[0] != mark ||
        whole.substr(1, 3).find_first_not_of(decimal_digits) != std::string_view::npos)
      return false;
    out += whole.substr(1, 3);
  }
  return true;
}

// Spreadsheets keep a number as text by writing ="12" or '12.
std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  if (cell.starts_with("=\"") || (cell.starts_with('\'') && !cell.ends_with('\'')))
    cell.remove_prefix(1);
  if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\''))
    cell = trimmed(cell.substr(1, cell.size() - 2));
  return cell;
}

size_t cell_length(std::string_view rest, char separator) {
  bool in_quotes = false;
  for (size_t at = 0; at < rest.size(); ++at) {
    in_quotes ^= rest[at] == '"';
    if (!in_quotes && (rest[at] == separator || (separator == ' ' && rest[at] == '\t')))
      return at;
  }
  return rest.size();
}

bool is_spreadsheet_error(std::string_view cell) {
  const auto errors = {"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
  return std::any_of(errors.begin(), errors.end(),
                     [&](const char* error) { return cell.starts_with(error); });
}

}  // namespace

std::optional<double> parse_cell(std::string_view cell, char decimal_mark) {
  if (decimal_mark == 0) {
    const auto number = parse_cell(cell, '.');
    return number ? number : parse_cell(cell, ',');
  }
  if (decimal_mark == '.') {
    if (const auto number = parse_number(cell))
      return number;
  }
  const size_t sign = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
  const size_t mark = cell.find(decimal_mark);
  const size_t whole_end = std::min({mark, cell.find_first_of("eE"), cell.size()});
  std::string plain(cell.substr(0, sign));
  if (!ungroup(cell.substr(sign, whole_end - sign), decimal_mark, plain))
    return std::nullopt;
  if (whole_end == mark)
    plain.append(".").append(cell.substr(mark + 1));
  else
    plain.append(cell.substr(whole_end));
  return parse_number(plain);
}

void TableRow::parse(std::string_view line, const TableDialect& dialect) {
  cells_.clear();
  while (!line.empty()) {
    const size_t length =
        cells_.size() < max_cells ? cell_length(line, dialect.separator) : line.size();
    if (length > 0 || dialect.separator != ' ')
      cells_.push_back(unquoted(line.substr(0, length)));
    line.remove_prefix(std::min(length + 1, line.size()));
  }
  while (!cells_.empty() && cells_.back().empty())
    cells_.pop_back();

  numbers_.resize(cells_.size());
  run_ = {};
  for (size_t column = 0, first = 0; column < cells_.size(); ++column) {
    numbers_[column] = parse_cell(cells_[column], dialect.decimal_mark).value_or(NAN);
    if (!is_number(column))
      first = column + 1;
    else if (column + 1 - first >= run_.size())
      run_ = {first, column + 1};
  }
}

bool TableRow::is_number(size_t column) const {
  return column < size() && !std::isnan(numbers_[column]);
}

size_t TableRow::count_numbers(ColumnRange columns) const {
  size_t count = 0;
  for (size_t column = columns.first; column < std::min(columns.end, size()); ++column)
    count += is_number(column) ? 1 : 0;
  return count;
}

bool is_missing_value(std::string_view cell) {
  const std::string copy(cell.substr(cell.starts_with('-') ? 1 : 0));
  const auto marks = {"", "nan", "inf", "infinity", "na", "n/a", "null"};
  return is_spreadsheet_error(cell) ||
         std::any_of(marks.begin(), marks.end(),
                     [&](const char* mark) { return g_ascii_strcasecmp(copy.c_str(), mark) == 0; });
}

bool is_table_comment(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with('"'))
    line.remove_prefix(1);
  return line.starts_with('#') && !is_spreadsheet_error(line);
}

}  // namespace linescan
