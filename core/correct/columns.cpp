// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/correct/columns.h"

#include <algorithm>
#include <cmath>

namespace linescan {
namespace {

size_t count_of(const Description& description, Field<int> field) {
  return std::max(description.get(field).value_or(0), 0);
}

}  // namespace

BlackLevels described_black(const Description& description) {
  BlackLevels levels = unknown_black;
  const Numbers described = description.get(field::black_level).value_or(Numbers{});
  for (size_t index = 0; index < std::min(levels.size(), described.size()); ++index) {
    if (std::abs(described[index]) <= UINT16_MAX)
      levels[index] = static_cast<float>(described[index]);
  }
  return levels;
}

Columns::Columns(const StreamFormat& stream)
    : line_(stream.line),
      active_end_(stream.line.width),
      offset_(count_of(stream.description, field::offset_x)),
      die_width_(count_of(stream.description, field::die_width)),
      taps_(
          std::clamp<size_t>(count_of(stream.description, field::taps), 1, unknown_black.size())) {
  const size_t start = count_of(stream.description, field::active_start);
  const size_t width = count_of(stream.description, field::active_width);
  if (width > 0 && start + width <= line_.width) {
    active_begin_ = start;
    active_end_ = start + width;
  }
  tap_phase_ = (offset_ + taps_ - active_begin_ % taps_) % taps_;

  const Numbers runs = stream.description.get(field::shielded).value_or(Numbers{});
  for (size_t at = 0; at + 1 < runs.size(); at += 2) {
    if (runs[at] >= 0 && runs[at + 1] >= 1 && runs[at] + runs[at + 1] <= line_.width)
      shielded_.emplace_back(runs[at], runs[at] + runs[at + 1]);
  }
}

BlackLevels Columns::black_of(const ConstLines& lines, size_t row) const {
  BlackLevels levels = lines.records[row].black_level;
  if (shielded_.empty() || !std::isnan(levels[0]))
    return levels;

  std::array<double, unknown_black.size()> sums{};
  std::array<size_t, unknown_black.size()> counts{};
  with_sample_type(line_, [&]<typename Sample>(Sample) {
    const std::span<const Sample> samples = lines.row<Sample>(row);
    for (const auto& [begin, end] : shielded_) {
      for (size_t x = begin; x < end; ++x) {
        for (size_t colour = 0; colour < line_.colours(); ++colour) {
          sums[black_index(x, colour)] += samples[x * line_.channels() + colour];
          ++counts[black_index(x, colour)];
        }
      }
    }
  });
  for (size_t index = 0; index < levels.size(); ++index)
    levels[index] = counts[index] ? static_cast<float>(sums[index] / counts[index]) : unknown_value;
  return levels;
}

double saturation_of(const StreamFormat& stream, double chosen) {
  const double level = chosen > 0 ? chosen : stream.description.get(field::saturation).value_or(0);
  if (stream.line.is_float())
    return level > 0 ? level : HUGE_VAL;
  return level > 0 ? std::min(level, stream.line.full_scale()) : stream.line.full_scale();
}

}  // namespace linescan
