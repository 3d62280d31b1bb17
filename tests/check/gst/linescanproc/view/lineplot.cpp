// SPDX-License-Identifier: LGPL-2.1-or-later
#include <algorithm>

#include "core/text.h"
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

constexpr size_t picture_width = 320;

std::string plot_of_size(const std::string& properties, const std::string& caps) {
  return text("lineplot ", properties, " ! capsfilter caps=video/x-raw,", caps);
}

Rows picture_of(const std::string& properties, const LineFormat& format, const Row& line) {
  Harness harness(plot_of_size(properties, text("width=", picture_width, ",height=200")));
  harness.set_stream({format});
  fail_unless_equals_int(harness.push({line}), GST_FLOW_OK);
  return harness.pull_rows();
}

// The row in which a colour stands out most, in the middle column of the picture.
double height_of_curve(const Rows& picture, size_t colour) {
  const auto strength = [&](const Row& row) {
    const double* const pixel = &row[picture_width / 2 * 3];
    return 3 * pixel[colour] - pixel[0] - pixel[1] - pixel[2];
  };
  return picture.end() -
         std::max_element(picture.begin(), picture.end(),
                          [&](const Row& a, const Row& b) { return strength(a) < strength(b); });
}

// The columns that hold the saturation mark's amber at full strength, in the picture's top half.
std::vector<size_t> marked_columns(const Rows& picture) {
  std::vector<size_t> columns;
  for (size_t x = 0; x < picture_width; ++x) {
    if (std::any_of(picture.begin(), picture.begin() + 100, [&](const Row& row) {
          return row[3 * x] == 0xff && row[3 * x + 1] == 0xb0 && row[3 * x + 2] == 0x20;
        }))
      columns.push_back(x);
  }
  return columns;
}

Rows flat_colours(const std::string& properties, PixelFormat pixels, const Row& levels) {
  const LineFormat format{pixels, 50};
  return picture_of(properties, format, make_rows(format, 1, [&](size_t, size_t, size_t colour) {
                                          return levels[colour];
                                        }).front());
}

// Green must lie a quarter of the way from red up to blue.
void check_spacing(const Rows& picture) {
  const double red = height_of_curve(picture, 0);
  const double span = height_of_curve(picture, 2) - red;
  fail_unless(span > 60);
  assert_near(height_of_curve(picture, 1) - red, span / 4, 1.5);
}

}  // namespace

GST_START_TEST(each_colour_has_a_curve_at_its_level) {
  check_spacing(flat_colours("", PixelFormat::rgba16, {10000, 20000, 50000}));
  check_spacing(flat_colours("", PixelFormat::rgb8, {40, 80, 200}));
  check_spacing(flat_colours("", PixelFormat::rgba_float, {1e5, 2e5, 5e5}));
  check_spacing(flat_colours("bits=12", PixelFormat::rgba16, {700, 1400, 3500}));
  check_spacing(flat_colours("scale=auto", PixelFormat::rgba16, {900, 910, 940}));
  check_spacing(flat_colours("scale=log", PixelFormat::rgba16, {3, 30, 30000}));
}
GST_END_TEST

GST_START_TEST(one_saturated_pixel_among_many_is_marked) {
  const LineFormat format{PixelFormat::gray16, 16384};
  Row line(format.width, 30000);
  line[16000] = 65000;
  fail_unless(marked_columns(picture_of("", format, line)).empty());
  const std::vector<size_t> marked = marked_columns(picture_of("saturation=65000", format, line));
  fail_unless(!marked.empty() && marked.size() < 4 && marked.front() > 0.9 * picture_width);
}
GST_END_TEST

GST_START_TEST(pictures_come_at_the_rate_of_the_caps_whatever_the_blocks) {
  std::vector<Rows> pictures;
  for (const size_t block_height : {1, 333}) {
    Harness harness(plot_of_size("", "width=160,height=100,framerate=10/1"));
    const LineFormat format{PixelFormat::gray16, 3};
    harness.set_stream({format, {}, 5000});
    harness.push(make_rows(format, 2000, [](size_t x, size_t y, size_t) { return x * y * 15; }),
                 block_height);
    harness.send_eos();
    std::string times;
    Rows& all = pictures.emplace_back();
    for (const Output& picture : harness.pull()) {
      times += text(GST_BUFFER_PTS(picture.buffer.get()) / GST_USECOND, ' ');
      all.insert(all.end(), picture.rows.begin(), picture.rows.end());
    }
    fail_unless_equals_string(times.c_str(), "0 100000 200000 300000 399800 ");
  }
  fail_unless(pictures[0] == pictures[1]);
}
GST_END_TEST

GST_START_TEST(the_focus_figure_can_be_read) {
  Harness harness("lineplot");
  harness.set_stream({{PixelFormat::gray8, 2}});
  harness.push({{50, 150}});
  double focus = 0;
  g_object_get(harness.element(), "focus", &focus, nullptr);
  assert_near(focus, 100, 1e-9);
  const BlockFormat format = harness.pull().at(0).format;
  fail_unless(format.stream.line.width == 800 && format.height == 400);
}
GST_END_TEST

GST_START_TEST(odd_sizes_and_levels_give_a_picture) {
  for (const char* const scale : {"scale=full", "scale=auto", "scale=log"}) {
    for (const Row& line : {Row{0}, Row{NAN, HUGE_VAL, -3e38, 3e38}, Row{-3e38, -3e38}}) {
      for (const size_t side : {1, 90}) {
        Harness harness(plot_of_size(scale, text("width=", side, ",height=", side)));
        harness.set_stream({{PixelFormat::gray_float, line.size()}});
        fail_unless_equals_int(harness.push({line}), GST_FLOW_OK);
        fail_unless_equals_int(harness.pull_rows().size(), side);
      }
    }
  }
}
GST_END_TEST

LINESCAN_SUITE(lineplot) {
  tcase_add_test(tests, each_colour_has_a_curve_at_its_level);
  tcase_add_test(tests, one_saturated_pixel_among_many_is_marked);
  tcase_add_test(tests, pictures_come_at_the_rate_of_the_caps_whatever_the_blocks);
  tcase_add_test(tests, the_focus_figure_can_be_read);
  tcase_add_test(tests, odd_sizes_and_levels_give_a_picture);
}
