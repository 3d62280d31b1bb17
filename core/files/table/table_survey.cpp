// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/table_survey.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "core/text.h"

namespace linescan {
namespace {

constexpr size_t max_comment_bytes = size_t{1} << 20;
constexpr size_t max_quoted_letters = 40;

// Whether the last value goes the way that the first two did.
bool keeps_direction(const Numbers& values) {
  const size_t count = values.size();
  return count < 3 || (values[count - 1] - values[count - 2]) * (values[1] - values[0]) > 0;
}

}  // namespace

bool is_count(double number) {
  return number >= 0 && number <= UINT16_MAX && number == std::floor(number);
}

const TableRow* TableRows::next() {
  while (lines_.next(line_)) {
    if (is_table_comment(line_)) {
      if (count_ == 0 && preamble_.comments.size() < max_comment_bytes)
        preamble_.comments += line_ + '\n';
      if (count_ == 0 && !preamble_.heading_fault)
        preamble_.heading = trimmed(line_).substr(1);
      continue;
    }
    row_.parse(line_, syntax_.dialect);
    if (is_whole_row()) {
      if (footer_fault_)
        throw Error(*footer_fault_);
      ++count_;
      return &row_;
    }
    if (row_.size() > 0)
      pass_over_line();
  }
  return nullptr;
}

// The first label may be a number, as an identifier is. Any other number outside the columns would
// be a lost value.
bool TableRows::is_whole_row() const {
  const ColumnRange columns = syntax_.columns;
  if (row_.run().first > columns.first || row_.run().end != columns.end ||
      row_.count_numbers({1, columns.first}) + row_.count_numbers({columns.end, row_.size()}) > 0)
    return false;
  for (size_t column = columns.first; column < columns.end; ++column) {
    if (std::abs(row_.number(column)) > FLT_MAX)
      return false;
  }
  return true;
}

// Tells a row with a fault from a title such as "Integration time,100".
bool TableRows::is_partial_row() const {
  const ColumnRange columns = syntax_.columns;
  const size_t numbers = row_.count_numbers(columns);
  if (columns.first > 0 && count_ == 0)
    return 2 * numbers > columns.size();
  const bool starts_as_row =
      row_.is_number(columns.first) || is_missing_value(row_.cell(columns.first));
  return 2 * numbers > columns.size() ||
         (starts_as_row && columns.first + 2 * numbers >= row_.size()) ||
         row_.count_numbers({0, row_.size()}) == row_.size();
}

void TableRows::pass_over_line() {
  if (count_ > 0) {
    if (is_partial_row())
      throw fault();
    if (!footer_fault_)
      footer_fault_ = fault();
    return;
  }
  preamble_.check_heading();
  preamble_.heading = line_;
  if (is_partial_row())
    preamble_.heading_fault = fault();
}

Error TableRows::fault() const {
  const ColumnRange columns = syntax_.columns;
  const std::string remedy = "Correct that line, or start it with # to have it left out.";
  const size_t numbers = row_.count_numbers({0, row_.size()});
  for (size_t column = numbers > columns.size() ? 0 : columns.first; column < row_.size();
       ++column) {
    if (row_.is_number(column) && std::abs(row_.number(column)) <= FLT_MAX)
      continue;
    const std::string_view cell = row_.cell(column).substr(0, max_quoted_letters);
    return file_.format_error(
        text("has ", cell.empty() ? "nothing" : text('"', cell, '"'), " in line ", lines_.number(),
             ", column ", column + 1, ", where a number should be."),
        remedy);
  }
  return file_.format_error(
      text("has ", numbers, numbers == 1 ? " number" : " numbers", " in line ", lines_.number(),
           ", but ", columns.size(), " in other lines."),
      remedy);
}

bool TableSurvey::holds_counts(size_t first_row, size_t first_column) const {
  return std::all_of(counts_from.begin() + static_cast<ptrdiff_t>(first_row), counts_from.end(),
                     [&](size_t column) { return column <= first_column; });
}

TableSurvey survey_table(const InputFile& file, const TableSyntax& syntax) {
  constexpr size_t edge = TableSurvey::edge;
  const ColumnRange columns = syntax.columns;
  TableSurvey survey;
  TableRows rows(file, syntax);
  bool has_more_words = false;
  std::array<bool, 2> may_be_axis{true, columns.size() > 1};
  for (const TableRow* row = nullptr; (row = rows.next()); ++survey.rows) {
    const size_t y = survey.rows;
    has_more_words = row->size() > columns.end || columns.first > columns.size() / 2;
    if (y < edge && columns.first > 0)
      survey.labels[y] = text(row->cell(0), ' ', columns.first > 1 ? row->cell(1) : "");
    const bool keeps_columns = y < max_width && (may_be_axis[0] || may_be_axis[1]);
    size_t& counts_from = survey.counts_from[std::min(y, edge - 1)];
    for (size_t x = 0; x < columns.size(); ++x) {
      const double number = row->number(columns.first + x);
      if (!is_count(number))
        counts_from = std::max(counts_from, x + 1);
      if (y < edge)
        survey.first_rows[y].push_back(number);
      if (x < edge && keeps_columns)
        survey.first_columns[x].push_back(number);
    }
    for (size_t x = 0; x < may_be_axis.size(); ++x)
      may_be_axis[x] = may_be_axis[x] && keeps_direction(survey.first_columns[x]);
  }
  survey.preamble = rows.preamble();
  if (survey.rows == 0)
    survey.preamble.check_heading();
  // Most prose has a line with a number in it.
  if (survey.rows == 1 && has_more_words)
    throw no_table_error(file);
  return survey;
}

}  // namespace linescan
