// SPDX-License-Identifier: LGPL-2.1-or-later
// One line of a text table as cells and numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

}  // namespace linescan
