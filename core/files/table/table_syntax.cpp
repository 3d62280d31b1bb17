// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/table_syntax.h"

#include <algorithm>
#include <map>

#include "core/files/table/text_lines.h"
#include "core/text.h"

namespace linescan {
namespace {

using Sample = std::vector<std::string>;

// Reaches well past any title, and to several rows however long they are.
Sample read_sample(const InputFile& file) {
  constexpr size_t enough_lines = 2000;
  constexpr size_t enough_bytes = size_t{256} << 10;
  constexpr size_t least_long_lines = 3;
  Sample sample;
  TextLines lines(file);
  size_t bytes = 0;
  for (std::string line; sample.size() < enough_lines &&
                         (bytes < enough_bytes || sample.size() < least_long_lines) &&
                         lines.next(line);) {
    if (trimmed(line).empty() || is_table_comment(line))
      continue;
    bytes += line.size();
    sample.push_back(line);
  }
  return sample;
}

struct Candidate {
  TableSyntax syntax;
  size_t numbers = 0;
};

// Commas and spaces also stand inside numbers and labels, as in "1,5;2,5". So the numbers that they
// find count for less in a row where other cells are left over.
Candidate try_separator(const Sample& sample, const TableDialect& dialect) {
  constexpr size_t full_weight = 4;
  const bool is_doubtful = dialect.separator == ',' || dialect.separator == ' ';
  std::map<ColumnRange, size_t> numbers_by_run;
  Candidate best{{dialect}};
  TableRow row;
  for (const std::string& line : sample) {
    row.parse(line, dialect);
    const ColumnRange run = row.run();
    const size_t numbers = numbers_by_run[run] +=
        run.size() * (is_doubtful && run.size() < row.size() ? 1 : full_weight);
    if (numbers > best.numbers)
      best = {{dialect, run}, numbers};
  }
  return best;
}

// What the cells of a table say of its decimal mark.
struct MarkEvidence {
  bool needs_point = false;
  bool needs_comma = false;
  // Thousands are written without a mark somewhere, as in 1234.
  bool is_ungrouped = false;
  // A cell such as 1,234, which is a number either way.
  std::string doubtful;

  void add(std::string_view cell) {
    const auto with_point = parse_cell(cell, '.');
    const auto with_comma = parse_cell(cell, ',');
    needs_point |= with_point && !with_comma;
    needs_comma |= with_comma && !with_point;
    is_ungrouped |= cell.size() > 3 && cell.find_first_not_of("0123456789") == std::string::npos;
    if (with_point && with_comma && with_point != with_comma && doubtful.empty())
      doubtful = cell;
  }
};

char find_decimal_mark(const InputFile& file, const Sample& sample, const TableSyntax& syntax) {
  MarkEvidence evidence;
  TableRow row;
  for (const std::string& line : sample) {
    row.parse(line, syntax.dialect);
    if (row.run().end != syntax.columns.end)
      continue;
    for (size_t column = row.run().first; column < row.run().end; ++column)
      evidence.add(row.cell(column));
  }
  const char separator = syntax.dialect.separator;
  const char usual = separator == ';' ? ',' : '.';
  if (evidence.needs_point != evidence.needs_comma)
    return evidence.needs_point ? '.' : ',';
  // With both, the reader will name the first cell that has the other mark.
  if (evidence.needs_point || evidence.doubtful.empty())
    return usual;
  const char seen = evidence.doubtful.find(',') == std::string::npos ? '.' : ',';
  if (seen == usual || evidence.is_ungrouped)
    return seen;
  throw file.format_error(
      text("has numbers such as ", evidence.doubtful, ", where the ",
           seen == '.' ? "point" : "comma", " could mark decimals or thousands."),
      "Save it without thousands marks, or set linefilesrc's decimal-mark.");
}

}  // namespace

Error no_table_error(const InputFile& file, SourceLocation where) {
  return file.format_error("is not a TIFF, PNG or PNM picture, and holds no table of numbers.",
                           "Check that it is the right file.", where);
}

TableSyntax find_table_syntax(const InputFile& file, DecimalMark decimal_mark) {
  const Sample sample = read_sample(file);
  char mark = 0;
  if (decimal_mark != DecimalMark::automatic)
    mark = decimal_mark == DecimalMark::point ? '.' : ',';

  // Of two that do equally well, the first is taken.
  Candidate best;
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    const auto has = [&](char letter) {
      return std::any_of(sample.begin(), sample.end(), [&](const std::string& line) {
        return line.find(letter) != std::string::npos;
      });
    };
    // Tabs are always tried, for a table of one column. Commas cannot do two jobs without quotes.
    if ((separator != '\t' && !has(separator)) || (separator == mark && !has('"')))
      continue;
    const Candidate candidate = try_separator(sample, {separator, mark});
    if (candidate.numbers > best.numbers)
      best = candidate;
  }
  if (best.numbers == 0)
    throw no_table_error(file);
  if (mark == 0)
    best.syntax.dialect.decimal_mark = find_decimal_mark(file, sample, best.syntax);
  return best.syntax;
}

}  // namespace linescan
