// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/lscan/crc32c.h"

#include <vector>

#include "tests/check/support/suite.h"

using namespace linescan;

namespace {

using Bytes = std::span<const std::byte>;

uint32_t bit_by_bit(Bytes bytes) {
  uint32_t crc = ~0U;
  for (const std::byte byte : bytes) {
    crc ^= static_cast<uint8_t>(byte);
    for (int bit = 0; bit < 8; ++bit)
      crc = (crc >> 1) ^ ((crc & 1) * 0x82F63B78);
  }
  return ~crc;
}

}  // namespace

// The catalogue's check value, and RFC 3720, B.4.
GST_START_TEST(published_values_are_met) {
  fail_unless_equals_uint64(crc32c(std::as_bytes(std::span("123456789", 9))), 0xE3069283);
  fail_unless_equals_uint64(crc32c(std::vector<std::byte>(32)), 0x8A9136AA);
}
GST_END_TEST

GST_START_TEST(every_length_matches_the_definition_whole_and_in_two_parts) {
  for (size_t size = 0; size < 1100; ++size) {
    std::vector<std::byte> data(size % 5 + size);
    for (size_t i = 0; i < data.size(); ++i)
      data[i] = static_cast<std::byte>(i * i / 7 + i + size);
    const Bytes bytes = Bytes(data).last(size);
    const uint32_t expected = bit_by_bit(bytes);
    fail_unless_equals_uint64(crc32c(bytes), expected);
    fail_unless_equals_uint64(crc32c(bytes.subspan(size / 3), crc32c(bytes.first(size / 3))),
                              expected);
  }
}
GST_END_TEST

LINESCAN_SUITE(crc32c) {
  tcase_add_test(tests, published_values_are_met);
  tcase_add_test(tests, every_length_matches_the_definition_whole_and_in_two_parts);
}
