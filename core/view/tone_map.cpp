// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/view/tone_map.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/kernels/scale_kernel.h"

namespace linescan {
namespace {

// IEC 61966-2-1.
double srgb_of(double linear) {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

template <size_t InChannels, size_t OutChannels>
void look_up_curve(std::span<uint8_t> out, const uint16_t* scaled, const uint8_t* curve) {
  for (size_t x = 0; x < out.size() / OutChannels; ++x) {
    for (size_t colour = 0; colour < OutChannels; ++colour)
      out[x * OutChannels + colour] = curve[scaled[x * InChannels + colour % InChannels]];
  }
}

}  // namespace

void ToneMap::set_gamma(double gamma) {
  if (std::exchange(gamma_, gamma) == gamma)
    return;
  curve_.resize(size_t{UINT16_MAX} + 1);
  for (size_t index = 0; index < curve_.size(); ++index) {
    const double linear = static_cast<double>(index) / UINT16_MAX;
    curve_[index] = std::lround(255 * (gamma == 0 ? srgb_of(linear) : std::pow(linear, 1 / gamma)));
  }
}

void ToneMap::set_range(const LevelRange& range) {
  // With no span at all, the map is a threshold.
  constexpr double least_span = 1e-9;
  const double span = range.high - range.low;
  black_ = static_cast<float>(range.low);
  gain_ = static_cast<float>(UINT16_MAX / (std::abs(span) < least_span ? least_span : span));
}

void ToneMap::apply(const ConstLines& in, const Lines& out) {
  ScaleLevels* const scale = scale_levels_kernel(in.format.sample_bytes()).active();
  auto* look_up = look_up_curve<1, 1>;
  if (in.format.channels() == 4)
    look_up = look_up_curve<4, 3>;
  else if (in.format.channels() != out.format.channels())
    look_up = look_up_curve<1, 3>;

  scaled_.resize(in.format.samples());
  for (size_t y = 0; y < in.rows(); ++y) {
    scale(scaled_, in.row(y).data(), black_, gain_);
    look_up(out.row<uint8_t>(y), scaled_.data(), curve_.data());
    if (in.records[y].is_filled())
      fill_black(out.format, out.row(y));
  }
}

}  // namespace linescan
