// SPDX-License-Identifier: LGPL-2.1-or-later
// Where the marks of a plot's axes go, and what they say.
#pragma once

#include <string>
#include <vector>

#include "core/description.h"
#include "core/view/level_range.h"

namespace linescan {

// The multiples of 1, 2 or 5 times a power of ten in the range: as many as fit, up to `most` steps.
std::vector<double> round_values(double low, double high, size_t most, double least_step);

struct Tick {
  double position = 0;  // from 0 at the start of the axis to 1 at its end
  std::string label;
};

// The levels, upwards.
class LevelAxis {
 public:
  // A logarithmic axis needs a range above 0.
  LevelAxis(const LevelRange& range, bool logarithmic) : range_(range), logarithmic_(logarithmic) {}

  // Not limited to the axis.
  double position_of(double level) const;
  std::vector<Tick> ticks(size_t most) const;

 private:
  LevelRange range_;
  bool logarithmic_;
};

// The columns, evenly spaced, and marked in nanometres if the stream says how.
class ColumnAxis {
 public:
  explicit ColumnAxis(const StreamFormat& stream);

  bool has_wavelengths() const { return has_wavelengths_; }
  // The wavelength, or else the column itself.
  double value_at(double column) const;
  double position_of(double column) const;
  std::vector<Tick> ticks(size_t most) const;

 private:
  double column_of(double value) const;

  double last_column_;
  Numbers polynomial_;
  bool has_wavelengths_ = false;
};

}  // namespace linescan
