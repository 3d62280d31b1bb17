// SPDX-License-Identifier: LGPL-2.1-or-later
// Times several ways of doing a job against each other.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace linescan::bench {

using Runner = std::function<void()>;

// Of all threads, in user and system mode.
double processor_seconds();
double seconds_of(const Runner& runner);

// Seconds for one call of each runner: its best of several turns, which alternate so that all meet
// the same conditions.
std::vector<double> race(const std::vector<Runner>& runners);

// Markdown.
void print_heading(const std::string& title, const std::vector<std::string>& columns);
void print_row(const std::vector<std::string>& cells);
std::string rounded(double value, int decimals = 2);

}  // namespace linescan::bench
