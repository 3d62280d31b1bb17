// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sensors/cell_layout.h"

#include <cmath>

#include "core/lines.h"
#include "core/text.h"
#include "hal/request.h"

namespace linescan {

CellLayout parse_cell_layout(std::string_view layout, size_t active_pixels) {
  const auto refuse_layout = [&](const std::string& fault,
                                 SourceLocation where = SourceLocation()) {
    refuse(text("The cell layout \"", layout, "\" ", fault, "."),
           "Write it like cell-layout=\"blank:4,dark:16,isolation:2,active,test:14\".", where);
  };
  CellLayout result;
  for (const std::string_view item : split(layout, ',')) {
    const size_t colon = item.find(':');
    const std::string_view kind = trimmed(item.substr(0, colon));
    double count = kind == "active" ? static_cast<double>(active_pixels) : -1;
    if (colon != std::string_view::npos)
      count = parse_number(item.substr(colon + 1)).value_or(-1);
    if (count < 0 || count != std::floor(count))
      refuse_layout(text("has no whole count of cells in \"", item, "\""));
    if (count > static_cast<double>(max_width - result.cells))
      refuse_layout(text("makes a line of more than ", max_width, " cells"));

    const CellRun run{result.cells, static_cast<size_t>(count)};
    result.cells = run.end();
    if (kind == "active") {
      if (result.active.count > 0)
        refuse_layout("has two active runs");
      result.active = run;
    } else if (kind == "dark") {
      result.optical_black.push_back(run);
    } else if (kind != "blank" && kind != "isolation" && kind != "test") {
      refuse_layout(text("has the unknown kind \"", kind, "\""));
    }
  }
  if (result.active.count == 0)
    refuse_layout("has no active pixels");
  return result;
}

}  // namespace linescan
