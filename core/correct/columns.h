// SPDX-License-Identifier: LGPL-2.1-or-later
// What the description says of a line's columns: which see the scene, which are shielded, and by
// which output and die they leave.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "core/description.h"

namespace linescan {

// One for each colour or, in grey, each tap. NaN where unknown.
using BlackLevels = decltype(LineRecord::black_level);
inline constexpr BlackLevels unknown_black = LineRecord{}.black_level;

BlackLevels described_black(const Description& description);

// A field that does not fit the width is taken as absent.
class Columns {
 public:
  explicit Columns(const StreamFormat& stream);

  size_t active_begin() const { return active_begin_; }
  size_t active_end() const { return active_end_; }
  size_t active_width() const { return active_end_ - active_begin_; }
  bool is_active(size_t x) const { return x >= active_begin_ && x < active_end_; }
  bool has_shielded() const { return !shielded_.empty(); }

  size_t taps() const { return taps_; }
  // Which of the BlackLevels applies.
  size_t black_index(size_t x, size_t colour) const {
    return line_.is_colour() ? colour : (x + tap_phase_) % taps_;
  }
  // Of an active column.
  size_t die(size_t x) const { return die_width_ ? (x - active_begin_ + offset_) / die_width_ : 0; }

  // The record's levels, or else the means of the row's own shielded columns.
  BlackLevels black_of(const ConstLines& lines, size_t row) const;

 private:
  LineFormat line_;
  size_t active_begin_ = 0;
  size_t active_end_;
  size_t offset_;
  size_t die_width_;
  size_t taps_;
  size_t tap_phase_;
  std::vector<std::pair<size_t, size_t>> shielded_;  // begin and end
};

// The level from which a sample counts as saturated: `chosen` unless that is 0, else the
// description's, else full scale. Floats have none of their own.
double saturation_of(const StreamFormat& stream, double chosen);

}  // namespace linescan
