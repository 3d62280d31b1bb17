// SPDX-License-Identifier: LGPL-2.1-or-later
// CSV and other text tables, as spreadsheets and spectrometer programs save them.
#include "core/files/formats.h"
#include "core/files/table/table_mapping.h"
#include "core/log.h"
#include "core/stream_info.h"
#include "core/text.h"

namespace linescan {
namespace {

class TableReader : public RowReader {
 public:
  TableReader(const InputFile& file, const TableOptions& options)
      : file_(file),
        syntax_(find_table_syntax(file, options.decimal_mark)),
        mapping_(map_table(file, syntax_, survey_table(file, syntax_), options)),
        first_column_(syntax_.columns.first + mapping_.first_column),
        rows_(file, syntax_) {
    info_ = mapping_.info;
    info_.type = "text table";
    LINESCAN_LOG(files, debug, '"', file.name(), "\" has the separator '",
                 syntax_.dialect.separator, "' and the decimal mark '",
                 syntax_.dialect.decimal_mark, "'. Each ", mapping_.by_columns ? "column" : "row",
                 " is a line; pixels start in column ", first_column_ + 1, " of row ",
                 mapping_.first_row + 1, " of the numbers; wavelength polynomial: [",
                 exact_text(StreamInfo(info_.format).wavelengths), ']');
    for (size_t row = 0; row < mapping_.first_row; ++row)
      next_row();
    if (mapping_.by_columns)
      read_columns();
  }

  void read_row(size_t y, std::span<std::byte> out) override {
    const LineFormat& line = info_.format.line;
    const double highest = line.full_scale();
    const auto fitted = [&](double number) {
      if (!line.is_float() && !(number >= 0 && number <= highest))
        throw file_.damage_error(text("line ", y, " holds ", number, ", which its depth cannot"));
      return number;
    };
    if (mapping_.by_columns) {
      fill_row(line, out,
               [&](size_t x, size_t /*colour*/) { return fitted(columns_[y * line.width + x]); });
      return;
    }
    const TableRow& row = next_row();
    fill_row(line, out, [&](size_t x, size_t colour) {
      return fitted(row.number(first_column_ + x * line.colours() + colour));
    });
  }

 private:
  const TableRow& next_row() {
    const TableRow* const row = rows_.next();
    if (!row)
      throw file_.damage_error("it became shorter while it was read");
    return *row;
  }

  // The first line ends in the file's last row, so all of them are held.
  void read_columns() {
    const size_t width = info_.format.line.width;
    constexpr uint64_t most_numbers = max_reader_bytes / sizeof(float);
    if (uint64_t{width} * info_.height > most_numbers) {
      throw file_.format_error(text("has more than ", most_numbers, " numbers in columns."),
                               "Save it with one spectrum a row.");
    }
    columns_.resize(width * info_.height);
    for (size_t x = 0; x < width; ++x) {
      const TableRow& row = next_row();
      auto axis = mapping_.axis_columns.begin();
      for (size_t column = mapping_.first_column, y = 0; y < info_.height; ++column) {
        if (axis != mapping_.axis_columns.end() && *axis == column)
          ++axis;
        else
          columns_[y++ * width + x] =
              static_cast<float>(row.number(syntax_.columns.first + column));
      }
    }
  }

  const InputFile& file_;
  TableSyntax syntax_;
  TableMapping mapping_;
  size_t first_column_;
  TableRows rows_;
  std::vector<float> columns_;
};

}  // namespace

std::unique_ptr<RowReader> make_table_reader(const InputFile& file, const TableOptions& options) {
  return std::make_unique<TableReader>(file, options);
}

}  // namespace linescan
