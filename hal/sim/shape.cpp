// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sim/scene.h"

namespace linescan::sim {
namespace {

// The tangent of 5 degrees, the slant that ISO 12233 uses to measure sharpness.
constexpr double slant = 0.0875;
constexpr size_t slices = 4;

struct Chord {
  double left;
  double right;
};

Chord chord_at(const Shape& shape, double y) {
  const double middle = (shape.left + shape.right) / 2;
  const double radius = (shape.right - shape.left) / 2;
  const double down = y - (shape.top + shape.bottom) / 2;
  if (shape.kind == Shape::Kind::disc) {
    const double half = std::sqrt(std::max(radius * radius - down * down, 0.0));
    return {middle - half, middle + half};
  }
  if (shape.kind == Shape::Kind::box)
    return {shape.left, shape.right};
  // The square is where |x + slant y| and |y - slant x| are both under `reach`.
  const double reach = radius * (1 + slant * slant) / (1 + slant);
  const double left = std::max(-reach - slant * down, (down - reach) / slant);
  const double right = std::min(reach - slant * down, (down + reach) / slant);
  return {middle + left, middle + std::max(left, right)};
}

}  // namespace

void paint(const Shape& shape, const PixelRow& row, const View& view, std::span<float> out) {
  const double top = std::max(shape.top, view.top);
  const double height = std::min(shape.bottom, view.bottom) - top;
  if (height <= 0)
    return;
  const auto weight = static_cast<float>(height / (view.bottom - view.top));
  const float level = row.seen(shape.colour, view.colour);

  std::array<Chord, slices> all_chords{};
  const auto chords = std::span(all_chords).first(shape.kind == Shape::Kind::box ? 1 : slices);
  const double share = 1 / static_cast<double>(chords.size());
  Chord outer{static_cast<double>(row.pixels), 0};
  Chord inner{outer.right, outer.left};
  double y = top + height * share / 2;
  for (Chord& chord : chords) {
    chord = chord_at(shape, y);
    chord = {row.pixels_before(chord.left), row.pixels_before(chord.right)};
    outer = {std::min(outer.left, chord.left), std::max(outer.right, chord.right)};
    inner = {std::max(inner.left, chord.left), std::min(inner.right, chord.right)};
    y += height * share;
  }

  const auto paint_edge = [&](size_t first, size_t end) {
    for (size_t pixel = first; pixel < end; ++pixel) {
      const auto x = static_cast<double>(pixel);
      double covered = 0;
      for (const Chord& chord : chords)
        covered += std::max(std::min(chord.right, x + 1) - std::max(chord.left, x), 0.0);
      out[pixel] += weight * static_cast<float>(covered * share) * (level - out[pixel]);
    }
  };
  const auto solid_first = static_cast<size_t>(std::ceil(inner.left));
  const size_t solid_end = std::max(static_cast<size_t>(inner.right), solid_first);
  paint_edge(static_cast<size_t>(outer.left), solid_first);
  for (size_t pixel = solid_first; pixel < solid_end; ++pixel)
    out[pixel] += weight * (level - out[pixel]);
  paint_edge(solid_end, static_cast<size_t>(std::ceil(outer.right)));
}

}  // namespace linescan::sim
