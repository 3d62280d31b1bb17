// SPDX-License-Identifier: LGPL-2.1-or-later
// One pass over a text table: checks every row, and notes what is needed to make pixels of it.
#pragma once

#include <array>

#include "core/files/table/table_syntax.h"
#include "core/files/table/text_lines.h"

namespace linescan {

// Whether the number fits a 16-bit pixel.
bool is_count(double number);

// What stands before the first row of numbers.
struct TablePreamble {
  std::string comments;
  // The line directly over that row.
  std::string heading;
  // Set if the heading is mostly numbers: unless they are headings, it is a row with a fault.
  std::optional<Error> heading_fault;

  void check_heading() const {
    if (heading_fault)
      throw Error(*heading_fault);
  }
};

// The rows of numbers in a table, without titles, comments and blank lines.
class TableRows {
 public:
  TableRows(const InputFile& file, const TableSyntax& syntax)
      : file_(file), syntax_(syntax), lines_(file) {}

  // Null at the end. Throws at a row that lacks a number or has too many.
  const TableRow* next();
  const TablePreamble& preamble() const { return preamble_; }

 private:
  bool is_whole_row() const;
  bool is_partial_row() const;
  void pass_over_line();
  Error fault() const;

  const InputFile& file_;
  TableSyntax syntax_;
  TextLines lines_;
  std::string line_;
  TableRow row_;
  size_t count_ = 0;
  TablePreamble preamble_;
  // Text after a row is a footer, unless another row follows.
  std::optional<Error> footer_fault_;
};

// Rows and columns count from the first number.
struct TableSurvey {
  // An axis may follow an index, and is judged against its neighbour.
  static constexpr size_t edge = 3;

  size_t rows = 0;
  TablePreamble preamble;
  // What stands before the numbers in each of the first rows.
  std::array<std::string, edge> labels;
  std::array<Numbers, edge> first_rows;
  // Shorter than the table once it is plain that none of them is an axis.
  std::array<Numbers, edge> first_columns;

  // Whether all numbers from that row and column on are whole and within 0 to 65535.
  bool holds_counts(size_t first_row, size_t first_column) const;

  // For each of the first rows and for the rest: one past the last column that has another number.
  std::array<size_t, edge> counts_from{};
};

TableSurvey survey_table(const InputFile& file, const TableSyntax& syntax);

}  // namespace linescan
