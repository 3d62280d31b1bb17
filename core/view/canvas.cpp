// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/view/canvas.h"

#include <cairo.h>

#include <cmath>
#include <new>

namespace linescan {
namespace {

void set_ink(cairo_t* context, Ink ink) {
  const auto part = [&](int shift) { return (ink.rgb >> shift & 0xff) / 255.0; };
  cairo_set_source_rgba(context, part(16), part(8), part(0), ink.opacity);
}

void check_context(cairo_t* context) {
  if (cairo_status(context) != CAIRO_STATUS_SUCCESS)
    throw std::bad_alloc();
}

}  // namespace

Canvas::Canvas(size_t width, size_t height)
    : bounds_{0, 0, static_cast<double>(width), static_cast<double>(height)},
      context_(nullptr, cairo_destroy) {
  cairo_surface_t* const surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  context_.reset(cairo_create(surface));
  cairo_surface_destroy(surface);
  check_context(context_.get());

  cairo_set_antialias(context_.get(), CAIRO_ANTIALIAS_FAST);
  cairo_set_line_join(context_.get(), CAIRO_LINE_JOIN_BEVEL);
  cairo_select_font_face(context_.get(), "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                         CAIRO_FONT_WEIGHT_NORMAL);
  // Subpixel text gets coloured fringes once it is scaled or encoded.
  cairo_font_options_t* const options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options(context_.get(), options);
  cairo_font_options_destroy(options);
}

void Canvas::fill(const Box& box, Ink ink) {
  set_ink(context_.get(), ink);
  cairo_rectangle(context_.get(), box.x, box.y, box.width, box.height);
  cairo_fill(context_.get());
}

void Canvas::trace(std::span<const Point> path, Ink ink) {
  set_ink(context_.get(), ink);
  for (const Point& point : path)
    cairo_line_to(context_.get(), point.x, point.y);
}

void Canvas::fill(std::span<const Point> outline, Ink ink) {
  trace(outline, ink);
  cairo_fill(context_.get());
}

void Canvas::stroke(std::span<const Point> path, double thickness, Ink ink) {
  trace(path, ink);
  cairo_set_line_width(context_.get(), thickness);
  cairo_set_operator(context_.get(), CAIRO_OPERATOR_ADD);
  cairo_stroke(context_.get());
  cairo_set_operator(context_.get(), CAIRO_OPERATOR_OVER);
}

void Canvas::set_font_size(double pixels) {
  cairo_set_font_size(context_.get(), pixels);
}

double Canvas::width_of(const std::string& words) {
  cairo_text_extents_t extents;
  cairo_text_extents(context_.get(), words.c_str(), &extents);
  return extents.x_advance;
}

double Canvas::write(const std::string& words, Point at, Align align, Ink ink) {
  const double width = width_of(words);
  if (align != Align::left)
    at.x -= align == Align::centre ? width / 2 : width;
  set_ink(context_.get(), ink);
  cairo_move_to(context_.get(), std::round(at.x), std::round(at.y));
  cairo_show_text(context_.get(), words.c_str());
  cairo_new_path(context_.get());
  return width;
}

void Canvas::copy_row(size_t y, std::span<uint8_t> rgb) const {
  check_context(context_.get());
  cairo_surface_t* const surface = cairo_get_target(context_.get());
  cairo_surface_flush(surface);
  const auto* const words = reinterpret_cast<const uint32_t*>(
      cairo_image_surface_get_data(surface) + y * cairo_image_surface_get_stride(surface));
  for (size_t x = 0; x < rgb.size() / 3; ++x) {
    const uint32_t word = words[x];
    rgb[3 * x] = word >> 16;
    rgb[3 * x + 1] = word >> 8;
    rgb[3 * x + 2] = word;
  }
}

}  // namespace linescan
