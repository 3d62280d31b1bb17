// SPDX-License-Identifier: LGPL-2.1-or-later
// Decides which numbers of a text table are pixels, and which way they run.
#pragma once

#include "core/files/formats.h"
#include "core/files/table/table_survey.h"

namespace linescan {

struct TableMapping {
  PictureInfo info;
  // Each column is a line.
  bool by_columns = false;
  // Where the pixels begin, counted from the first number.
  size_t first_row = 0;
  size_t first_column = 0;
  // Columns among those of pixels that hold wavelengths instead, in rising order.
  std::vector<size_t> axis_columns;
};

// Throws if the table could be read in two ways that `options` does not choose between.
TableMapping map_table(const InputFile& file, const TableSyntax& syntax, const TableSurvey& survey,
                       const TableOptions& options);

}  // namespace linescan
