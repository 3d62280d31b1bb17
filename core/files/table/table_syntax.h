// SPDX-License-Identifier: LGPL-2.1-or-later
// Works out from its first lines how a text table is written.
#pragma once

#include "core/files/file.h"
#include "core/files/picture.h"
#include "core/files/table/table_row.h"

namespace linescan {

struct TableSyntax {
  TableDialect dialect;
  // Where most of the numbers stand. Cells to either side are labels.
  ColumnRange columns;
};

Error no_table_error(const InputFile& file, SourceLocation where = SourceLocation());

// Throws if there are no numbers, or if points and commas could be read in two ways.
TableSyntax find_table_syntax(const InputFile& file, DecimalMark decimal_mark);

}  // namespace linescan
