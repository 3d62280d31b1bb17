// SPDX-License-Identifier: LGPL-2.1-or-later
// Worked examples, and the ends of the memory. test_import_formats.py has every layout from NumPy.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "core/import/unpacker.h"
#include "tests/check/support/rows.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

namespace {

Rows unpacked(const char* name, size_t width, size_t rows, const std::vector<uint8_t>& bytes,
              Unpacker::Options options = {}) {
  Unpacker unpacker(*find_raw_format(name), width, options);
  const RawFrame frame{std::as_bytes(std::span(bytes)), rows};
  LineBlock block(unpacker.output(), unpacker.whole_lines(frame));
  for (size_t line = 0; line < block.lines().rows(); ++line)
    unpacker.unpack(frame, line, block.lines().row(line));
  return to_rows(block.lines());
}

// Memory that ends where any access faults.
class Cliff {
 public:
  Cliff() { fail_unless(mprotect(start_ + page_, page_, PROT_NONE) == 0); }
  ~Cliff() { munmap(start_, 2 * page_); }
  Cliff(const Cliff&) = delete;
  Cliff& operator=(const Cliff&) = delete;

  std::span<std::byte> last(size_t bytes) { return {start_ + page_ - bytes, bytes}; }

 private:
  size_t page_ = getpagesize();
  std::byte* start_ = static_cast<std::byte*>(
      mmap(nullptr, 2 * page_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
};

}  // namespace

GST_START_TEST(unpacks_worked_examples) {
  fail_unless(unpacked("Mono12p", 2, 1, {0x21, 0x43, 0x65}) == Rows({{0x3210, 0x6540}}));
  fail_unless(unpacked("Mono12p", 1, 2, {0x21, 0x43, 0x65}) == Rows({{0x3210}, {0x6540}}));
  fail_unless(unpacked("Mono12Packed", 2, 1, {0x21, 0x43, 0x65}) == Rows({{0x2130, 0x6540}}));
  fail_unless(unpacked("Mono10Packed", 2, 1, {0x21, 0x13, 0x65}) == Rows({{0x21C0, 0x6540}}));
  fail_unless(unpacked("Mono16", 1, 1, {0x01, 0xF0}, {12, true}) == Rows({{0xFFE0}}));
  fail_unless(unpacked("RGB10V2Packed", 1, 1, {0x01, 0x08, 0x30, 0xC0}) == Rows({{64, 128, 192}}));
  fail_unless(unpacked("RGB8Planar", 1, 2, {1, 2, 3, 4, 5, 6}) == Rows({{1, 3, 5}, {2, 4, 6}}));
  fail_unless(unpacked("BGRA8Packed", 1, 1, {1, 2, 3, 4}) == Rows({{3, 2, 1}}));
  const Rows mosaic{{10, 1, 50, 15, 2, 50, 20, 3, 55, 20, 4, 60}};
  fail_unless(unpacked("BiColorRGBG8", 4, 1, {10, 1, 50, 2, 20, 3, 60, 4}) == mosaic);
  fail_unless(unpacked("BayerRG8", 4, 2, {10, 2, 20, 4, 1, 50, 3, 60}) == mosaic);
}
GST_END_TEST

GST_START_TEST(finds_formats_by_their_genicam_codes) {
  for (const auto& [code, name] : {std::pair(0x01080001U, "Mono8"),
                                   {0x010A0046U, "Mono10p"},
                                   {0x010C0004U, "Mono10Packed"},
                                   {0x0220001DU, "RGB10p32"},
                                   {0x02300024U, "RGB16_Planar"},
                                   {0x021800AEU, "BiColorBGRG12p"},
                                   {0x010C002BU, "BayerRG12Packed"}})
    fail_unless(find_raw_format(code) && find_raw_format(code)->name == name, "%s", name);
  fail_if(find_raw_format(0U));
  fail_if(find_raw_format("Mono12Planar"));
}
GST_END_TEST

GST_START_TEST(stays_within_both_spans) {
  Cliff in;
  Cliff out;
  for (const RawFormat& format : raw_formats()) {
    for (size_t width = 2; width < 140 && format.bits <= 16; ++width) {
      Unpacker unpacker(format, width, {.invert = true});
      const size_t bits = width * format.pixel_bits() * format.planes() * 2;
      RawFrame frame{in.last((bits + 7) / 8), 2};
      const size_t lines = 2 / format.rows_per_line();
      fail_unless(unpacker.whole_lines(frame) == lines, "%s", format.name.c_str());
      const std::span<std::byte> line = out.last(unpacker.output().bytes());
      std::ranges::fill(line, std::byte{});
      unpacker.unpack(frame, lines - 1, line);
      fail_unless(line.back() == std::byte{0xFF}, "%s", format.name.c_str());
      frame.bytes = frame.bytes.subspan(1);
      fail_unless(unpacker.whole_lines(frame) == lines - 1, "%s", format.name.c_str());
    }
  }
}
GST_END_TEST

LINESCAN_SUITE(unpack) {
  tcase_add_test(tests, unpacks_worked_examples);
  tcase_add_test(tests, finds_formats_by_their_genicam_codes);
  tcase_add_test(tests, stays_within_both_spans);
}
