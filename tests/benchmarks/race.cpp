// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/benchmarks/race.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <ctime>

namespace linescan::bench {
namespace {

constexpr int turns = 7;
constexpr double turn_seconds = 0.01;

double seconds_for(const Runner& runner, size_t calls) {
  const double start = processor_seconds();
  for (size_t call = 0; call < calls; ++call)
    runner();
  return processor_seconds() - start;
}

}  // namespace

double processor_seconds() {
  timespec now{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

double seconds_of(const Runner& runner) {
  return seconds_for(runner, 1);
}

std::vector<double> race(const std::vector<Runner>& runners) {
  std::vector<size_t> calls(runners.size(), 1);
  for (size_t i = 0; i < runners.size(); ++i) {
    // The first calls negotiate, and fill pools.
    seconds_for(runners[i], 40);
    double seconds = 0;
    while ((seconds = seconds_for(runners[i], calls[i])) < turn_seconds / 8)
      calls[i] *= 2;
    calls[i] =
        static_cast<size_t>(std::ceil(static_cast<double>(calls[i]) * turn_seconds / seconds));
  }
  std::vector<double> best(runners.size(), 1e9);
  for (int turn = 0; turn < turns; ++turn) {
    for (size_t i = 0; i < runners.size(); ++i)
      best[i] = std::min(best[i], seconds_for(runners[i], calls[i]) / calls[i]);
  }
  return best;
}

void print_heading(const std::string& title, const std::vector<std::string>& columns) {
  std::printf("\n### %s\n\n", title.c_str());
  print_row(columns);
  print_row(std::vector<std::string>(columns.size(), "---"));
}

void print_row(const std::vector<std::string>& cells) {
  for (const std::string& cell : cells)
    std::printf("| %s ", cell.c_str());
  std::puts("|");
  std::fflush(stdout);
}

std::string rounded(double value, int decimals) {
  std::array<char, 32> digits{};
  std::snprintf(digits.data(), digits.size(), "%.*f", decimals, value);
  return digits.data();
}

}  // namespace linescan::bench
