// SPDX-License-Identifier: LGPL-2.1-or-later
// The report in words, for the terminal and as the page's text.
#pragma once

#include "tools/characterize/report.h"

namespace linescan::measure {

using Cells = std::vector<std::string>;

// The heading, then a row for each figure: label, unit, values, three limits, and the verdict.
std::vector<Cells> table_of(const Report& report);
std::string title_of(const Report& report);
std::string verdict_of(const Report& report);
// Empty if there are none.
std::string defects_of(const Report& report);

std::string as_text(const Report& report);

}  // namespace linescan::measure
