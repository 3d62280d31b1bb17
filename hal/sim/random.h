// SPDX-License-Identifier: LGPL-2.1-or-later
// Random numbers that follow from their keys alone, so that any line can be made without the
// others.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace linescan::sim {

class Random {
 public:
  explicit Random(uint64_t seed, uint64_t key = 0, uint64_t subkey = 0);

  uint64_t bits();
  // From 0 up to, but not including, 1.
  double uniform();
  // Mean 0 and deviation 1.
  double normal();

 private:
  uint64_t state_;
};

// Normal noise at the speed of a copy: each short run is the sum of two random windows on a table.
// A third, on random signs, hides the chance likeness of neighbours in so small a table.
class NoiseTable {
 public:
  NoiseTable();

  void fill(Random random, std::span<float> out) const;

 private:
  std::vector<float> values_;
  std::vector<float> signs_;
};

}  // namespace linescan::sim
