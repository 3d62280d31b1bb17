// SPDX-License-Identifier: LGPL-2.1-or-later
// Convex shapes, painted a row at a time with the share of each pixel that they cover.
#pragma once

#include "hal/sim/scene.h"

namespace linescan::sim {

struct Shape {
  enum class Kind { box, disc, turned_square };

  Kind kind = Kind::box;
  // The bounds, which a turned square touches with its corners.
  double left = 0;
  double top = 0;
  double right = 0;
  double bottom = 0;
  Colour colour{};
};

void paint(const Shape& shape, const PixelRow& row, const View& view, std::span<float> out);

}  // namespace linescan::sim
