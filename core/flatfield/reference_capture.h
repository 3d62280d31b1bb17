// SPDX-License-Identifier: LGPL-2.1-or-later
// Takes a reference from the running stream.
#pragma once

#include <string>

#include "core/flatfield/reference.h"

namespace linescan {

class ReferenceCapture {
 public:
  // With an empty `location`, the rows are not kept for save(). Throws if it cannot be written.
  ReferenceCapture(const StreamFormat& stream, size_t lines, std::string location,
                   double saturation);

  // Ignores rows beyond the count.
  void add(const ConstLines& lines);
  bool is_complete() const { return averager_.rows() == lines_; }

  const std::string& location() const { return location_; }
  Reference result() const;
  // Writes the rows as a plain recording, if there is a location.
  void save() const;

 private:
  size_t lines_;
  std::string location_;
  ReferenceAverager averager_;
  LineBlock kept_;
  std::array<double, 3> exposure_us_{};
};

}  // namespace linescan
