// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/mirror.h"

#include "tests/check/support/suite.h"

using namespace linescan;

GST_START_TEST(mirroring_keeps_each_pixel_whole) {
  g_random_set_seed(1);
  for (int pixels = 0; pixels <= static_cast<int>(PixelFormat::rgba_float); ++pixels) {
    for (const size_t width : {1, 2, 7, 16, 63, 64, 65, 203}) {
      const LineFormat format{static_cast<PixelFormat>(pixels), width};
      std::vector<std::byte> in(format.bytes());
      for (std::byte& byte : in)
        byte = static_cast<std::byte>(g_random_int());
      std::vector<std::byte> expected;
      for (auto end = in.end(); end != in.begin(); end -= format.pixel_bytes())
        expected.insert(expected.end(), end - format.pixel_bytes(), end);

      std::vector<std::byte> out(in.size());
      mirror(format, out.data(), in.data());
      fail_unless(out == expected, "%zu pixels of %zu bytes", width, format.pixel_bytes());
    }
  }
}
GST_END_TEST

LINESCAN_SUITE(mirror) {
  tcase_add_test(tests, mirroring_keeps_each_pixel_whole);
}
