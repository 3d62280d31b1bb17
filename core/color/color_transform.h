// SPDX-License-Identifier: LGPL-2.1-or-later
// Converts rows from one ICC profile to another, by way of Little CMS.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/color/matrix_shaper.h"

namespace linescan {

// The ICC's numbers.
enum class Intent { perceptual, relative, saturation, absolute };

struct IccProfile {
  // Begins a sentence, as in `The input profile "scanner.icc"`.
  std::string title;
  std::string bytes;

  bool is_colour() const;
  // Throws unless it is a sound RGB or grey profile that converts from, or to, its own colors.
  void check(bool is_output, const std::string& remedy) const;
};

class ColorTransform {
 public:
  // The input profile's value, from 0 to 1, for a color's sample.
  using Tone = std::function<double(size_t color, double sample)>;

  // Both profiles have passed their check. `input` has integers, of the first one's colors.
  ColorTransform(const IccProfile& from, const IccProfile& to, Intent intent,
                 const LineFormat& input, const Tone& tone);

  // Of 16 bits.
  const LineFormat& output() const { return output_; }
  // `out` may be `in`, if it has the same format.
  void apply(const std::byte* in, std::span<std::byte> out);

 private:
  LineFormat input_;
  LineFormat output_;
  // Without output tables, its input tables only hold the tones for `transform_`.
  MatrixShaper shaper_;
  std::unique_ptr<void, void (*)(void*)> transform_;
  std::vector<float> values_;
  std::vector<float> results_;
};

}  // namespace linescan
