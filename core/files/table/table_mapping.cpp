// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/table_mapping.h"

#include <glib.h>

#include "core/files/table/table_comments.h"
#include "core/files/table/wavelength_axis.h"
#include "core/text.h"

namespace linescan {
namespace {

using Words = std::initializer_list<std::string_view>;

bool has_word(std::string_view label, Words words) {
  std::string letters(label);
  for (char& letter : letters)
    letter = g_ascii_isalpha(letter) ? g_ascii_tolower(letter) : ' ';
  const auto found = split(letters, ' ');
  return std::find_first_of(found.begin(), found.end(), words.begin(), words.end()) != found.end();
}

// "Counts at 550 nm" names a column of pixels.
bool names_wavelengths(std::string_view label) {
  return has_word(label, {"wavelength", "wavelengths", "wave", "wl", "lambda", "nanometers"}) ||
         (has_word(label, {"nm"}) && label.find_first_of("0123456789/") == std::string_view::npos);
}

bool names_pixels(std::string_view label) {
  return has_word(label, {"pixel", "pixels", "px", "channel"});
}

bool names_lines(std::string_view label) {
  return has_word(label, {"index", "id", "no", "line", "row", "scan", "sample", "frame"});
}

bool has_digit(std::string_view label) {
  return label.find_first_of("0123456789") != std::string_view::npos;
}

bool counts_up(std::span<const double> values) {
  for (size_t index = 1; index < values.size(); ++index) {
    if (values[index] != values[index - 1] + 1)
      return false;
  }
  return !values.empty() && (values[0] == 0 || values[0] == 1);
}

// A row or column that may hold the wavelengths.
struct Axis {
  // How strongly the table speaks for it.
  enum class Evidence { none, values, name };

  Evidence evidence = Evidence::none;
  Numbers values;
};

Axis judge_axis(Numbers values, std::string_view label, std::span<const double> next) {
  if (names_wavelengths(label) && !next.empty())
    return {Axis::Evidence::name, std::move(values)};
  const bool looks_right = looks_like_wavelengths(values, next);
  return {looks_right ? Axis::Evidence::values : Axis::Evidence::none, std::move(values)};
}

class TableMapper {
 public:
  TableMapper(const InputFile& file, const TableSyntax& syntax, const TableSurvey& survey,
              const TableOptions& options)
      : file_(file), syntax_(syntax), survey_(survey), options_(options), columns_(syntax.columns) {
    heading_.parse(survey.preamble.heading, syntax.dialect);
  }

  TableMapping map() {
    if (const auto stored = from_table_comments(survey_.preamble.comments, columns_.size())) {
      survey_.preamble.check_heading();
      mapping_.first_row = has_wavelength_row(StreamInfo(*stored)) ? 1 : 0;
      mapping_.info.format = *stored;
      const LineFormat& line = stored->line;
      // The numbers may have been edited since.
      if (!survey_.holds_counts(mapping_.first_row, 0))
        mapping_.info.format.line.pixels = pixel_format(line.is_colour(), sizeof(float));
      mapping_.info.height = survey_.rows - std::min(survey_.rows, mapping_.first_row);
      check_picture_size(file_, line.width, mapping_.info.height);
      return mapping_;
    }
    skip_indices();
    mapping_.axis_columns = find_later_axes();
    const bool has_later_axes = !mapping_.axis_columns.empty();
    const Numbers wavelengths = has_later_axes ? read_later_axes() : choose_axis();
    if (!heading_is_used_ && !names_wavelengths(heading_of(0)))
      survey_.preamble.check_heading();

    const bool holds_counts = has_later_axes
                                  ? others_hold_counts_
                                  : survey_.holds_counts(mapping_.first_row, mapping_.first_column);
    mapping_.info.format.line = {holds_counts ? PixelFormat::gray16 : PixelFormat::gray_float,
                                 mapping_.by_columns ? rows() : columns()};
    mapping_.info.height = mapping_.by_columns ? columns() : rows();
    check_picture_size(file_, mapping_.info.format.line.width, mapping_.info.height);
    describe(wavelengths);
    return mapping_;
  }

 private:
  size_t rows() const { return survey_.rows - mapping_.first_row; }
  size_t columns() const {
    return columns_.size() - mapping_.first_column - mapping_.axis_columns.size();
  }
  std::string_view heading_of(size_t column) const {
    return heading_.cell(columns_.first + column);
  }

  Numbers row(size_t y) const {
    const Numbers& all = survey_.first_rows[y];
    return {all.data() + std::min(mapping_.first_column, all.size()), all.data() + all.size()};
  }

  // The numbers that end the heading, as in "time,400.0,400.5".
  Numbers heading_numbers() const {
    Numbers numbers;
    const ColumnRange run = heading_.run();
    if (run.end == columns_.end && run.first > columns_.first) {
      for (size_t column = run.first; column < run.end; ++column)
        numbers.push_back(heading_.number(column));
    }
    return numbers;
  }

  // Numbers that only count the pixels or the lines are no data.
  void skip_indices() {
    const Numbers numbers = heading_numbers();
    heading_is_used_ = counts_up(numbers);
    const std::string_view label = heading_of(0);
    const bool is_unnamed = label.empty() && heading_.size() == columns_.end;
    if (columns() > 1 && survey_.first_columns[0].size() == survey_.rows &&
        counts_up(survey_.first_columns[0]) &&
        (is_unnamed || names_pixels(label) || names_lines(label))) {
      mapping_.first_column = 1;
      if (names_pixels(label) && rows() > 1)
        hint_ = TableLayout::columns;
    }
    if (rows() > 1 && names_pixels(survey_.labels[0]) && counts_up(survey_.first_rows[0])) {
      mapping_.first_row = 1;
      hint_ = TableLayout::rows;
    }
  }

  // If so, the numbers to the left of them are times or the like. They might instead be pixels
  // under a wavelength that is missing, so they have to rise, or the heading has to say what it
  // holds.
  bool heading_holds_wavelengths(const Numbers& numbers) const {
    if (options_.layout == TableLayout::columns || !is_even_ramp(numbers) || counts_up(numbers))
      return false;
    const Numbers& left = survey_.first_columns[0];
    const bool rises =
        left.size() == survey_.rows &&
        std::adjacent_find(left.begin(), left.end(), std::greater_equal()) == left.end();
    const bool has_name =
        columns_.first > 0 || !(is_missing_value(heading_of(0)) || has_digit(heading_of(0)));
    return (names_wavelengths(heading_.cell(0)) && !is_even_ramp(left)) ||
           ((has_name ? rises : counts_up(left)) &&
            looks_like_wavelengths(numbers, Numbers(numbers.size())));
  }

  // The columns headed "wavelength", unless only the first is: "counts,wavelength", or a pair of
  // columns for each sample.
  std::vector<size_t> find_later_axes() const {
    std::vector<size_t> axes;
    if (heading_.size() != columns_.end || options_.axis == TableAxis::none ||
        options_.layout == TableLayout::rows)
      return axes;
    for (size_t column = mapping_.first_column; column < columns_.size(); ++column) {
      if (has_word(heading_of(column), {"wavelength"}) && !has_digit(heading_of(column)))
        axes.push_back(column);
    }
    if (axes.empty() || axes.back() == mapping_.first_column)
      return {};
    // Times or wavenumbers would be played as a spectrum.
    if (axes[0] > mapping_.first_column && rows() > 2 &&
        is_even_ramp(survey_.first_columns[mapping_.first_column])) {
      throw file_.format_error(text("has wavelengths in column ", columns_.first + axes[0] + 1,
                                    ", behind what may be another axis."),
                               "Put the wavelengths first, and only spectra after them.");
    }
    return axes;
  }

  // The survey knows only the first columns, so this takes another pass.
  Numbers read_later_axes() {
    mapping_.by_columns = true;
    mapping_.first_row = 0;
    check_picture_size(file_, survey_.rows, columns());
    const std::vector<size_t>& axes = mapping_.axis_columns;
    Numbers wavelengths;
    TableRows table(file_, syntax_);
    while (const TableRow* const row = table.next()) {
      wavelengths.push_back(row->number(columns_.first + axes[0]));
      for (size_t column = mapping_.first_column; column < columns_.size(); ++column) {
        const double number = row->number(columns_.first + column);
        if (!std::binary_search(axes.begin(), axes.end(), column)) {
          others_hold_counts_ = others_hold_counts_ && is_count(number);
        } else if (number != wavelengths.back()) {
          throw file_.format_error(
              text("has different wavelengths in columns ", columns_.first + axes[0] + 1, " and ",
                   columns_.first + column + 1, "."),
              "Give each set of wavelengths a file of its own.");
        }
      }
    }
    return wavelengths;
  }

  // Returns the wavelengths, if there are any, and takes them out of the pixels.
  Numbers choose_axis() {
    const size_t x = mapping_.first_column;
    const size_t y = mapping_.first_row;
    Axis across = judge_axis(row(y), survey_.labels[y], row(y + 1));
    Axis down;
    if (y == 0 && survey_.first_columns[x].size() == survey_.rows)
      down = judge_axis(survey_.first_columns[x], heading_of(x), survey_.first_columns[x + 1]);

    if (Numbers numbers = heading_numbers();
        down.evidence == Axis::Evidence::none && heading_holds_wavelengths(numbers)) {
      heading_is_used_ = true;
      mapping_.first_column = columns_.size() - numbers.size();
      return options_.axis == TableAxis::none ? Numbers{} : numbers;
    }

    if (options_.axis == TableAxis::none)
      across = down = {};
    mapping_.by_columns = choose_layout(across, down) == TableLayout::columns;
    const Axis& axis = mapping_.by_columns ? down : across;
    if (axis.evidence == Axis::Evidence::none && options_.axis != TableAxis::wavelengths)
      return {};
    ++(mapping_.by_columns ? mapping_.first_column : mapping_.first_row);
    constexpr size_t convincing_count = 64;
    if (axis.evidence == Axis::Evidence::values && options_.axis == TableAxis::automatic &&
        axis.values.size() < convincing_count) {
      mapping_.info.warning =
          text("The first ", mapping_.by_columns ? "column" : "row", " of \"", file_.name(),
               "\" is taken for wavelengths. If it holds pixels, ",
               "set linefilesrc's table-axis to none.");
    }
    return axis.values;
  }

  TableLayout choose_layout(const Axis& across, const Axis& down) const {
    if (options_.layout != TableLayout::automatic)
      return options_.layout;
    if (across.evidence != down.evidence)
      return down.evidence > across.evidence ? TableLayout::columns : TableLayout::rows;
    if (across.evidence != Axis::Evidence::none) {
      throw file_.format_error(
          "could have its wavelengths in the first row or in the first column.",
          "Head the right one \"wavelength\", or set linefilesrc's table-layout.");
    }
    if (hint_ != TableLayout::automatic)
      return hint_;
    const size_t width = options_.expected_width;
    const bool runs_down = columns() != width && (columns() == 1 || rows() == width);
    return runs_down ? TableLayout::columns : TableLayout::rows;
  }

  void describe(const Numbers& wavelengths) {
    if (wavelengths.empty())
      return;
    if (const auto polynomial = fit_wavelengths(wavelengths)) {
      mapping_.info.format.description.set(field::wavelengths, *polynomial);
    } else if (wavelengths.size() > 1) {
      mapping_.info.warning = text("The wavelengths in \"", file_.name(),
                                   "\" follow no smooth curve, so the lines go without them.");
    }
  }

  const InputFile& file_;
  const TableSyntax& syntax_;
  const TableSurvey& survey_;
  const TableOptions& options_;
  ColumnRange columns_;
  TableRow heading_;
  bool heading_is_used_ = false;
  // Whether all numbers outside the later axes fit 16-bit pixels.
  bool others_hold_counts_ = true;
  // What an index of pixels says of the layout.
  TableLayout hint_ = TableLayout::automatic;
  TableMapping mapping_;
};

}  // namespace

TableMapping map_table(const InputFile& file, const TableSyntax& syntax, const TableSurvey& survey,
                       const TableOptions& options) {
  return TableMapper(file, syntax, survey, options).map();
}

}  // namespace linescan
