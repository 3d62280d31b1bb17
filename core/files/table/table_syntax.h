// SPDX-License-Identifier: LGPL-2.1-or-later
// How a text table is written: its lines as cells and numbers, and the dialect that its first lines
// show.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/files/file.h"
#include "core/files/picture.h"

namespace linescan {

struct TableDialect {
  // A space stands for any run of blanks.
  char separator = ',';
  // The other of point and comma may group thousands, as may a space or an apostrophe. 0 lets each
  // cell have either.
  char decimal_mark = 0;
};

std::optional<double> parse_cell(std::string_view cell, char decimal_mark);

// The columns from `first` up to, but not including, `end`.
struct ColumnRange {
  size_t first = 0;
  size_t end = 0;

  size_t size() const { return end - first; }
  auto operator<=>(const ColumnRange&) const = default;
};

// Borrows the line that it has parsed.
class TableRow {
 public:
  void parse(std::string_view line, const TableDialect& dialect);

  // Empty cells at the end do not count.
  size_t size() const { return cells_.size(); }
  // Without quotes and blanks. Empty past the end.
  std::string_view cell(size_t column) const { return column < size() ? cells_[column] : ""; }
  bool is_number(size_t column) const;
  double number(size_t column) const { return numbers_[column]; }
  size_t count_numbers(ColumnRange columns) const;
  // The longest run of numbers.
  ColumnRange run() const { return run_; }

 private:
  std::vector<std::string_view> cells_;
  // NaN for a cell that is no number.
  std::vector<double> numbers_;
  ColumnRange run_;
};

// Whether the cell is what programs write for a number that they lack, such as NaN or #DIV/0!.
bool is_missing_value(std::string_view cell);
bool is_table_comment(std::string_view line);

struct TableSyntax {
  TableDialect dialect;
  // Where most of the numbers stand. Cells to either side are labels.
  ColumnRange columns;
};

Error no_table_error(const InputFile& file, SourceLocation where = SourceLocation());

// Throws if there are no numbers, or if points and commas could be read in two ways. Tries
// each of `separators`.
TableSyntax find_table_syntax(const InputFile& file, DecimalMark decimal_mark,
                              std::string_view separators = "\t;,| ");

}  // namespace linescan
