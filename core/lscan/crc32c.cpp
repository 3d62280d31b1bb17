// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/lscan/crc32c.h"

#include <array>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace linescan {
namespace {

constexpr uint32_t reflected_polynomial = 0x82F63B78;

using Table = std::array<uint32_t, 256>;

// Polynomials are reflected: the top bit is the constant term.
constexpr uint32_t times_power_of_x(uint32_t value, size_t power) {
  for (; power > 0; --power)
    value = (value >> 1) ^ (value & 1 ? reflected_polynomial : 0);
  return value;
}

constexpr Table byte_table = [] {
  Table table{};
  for (uint32_t byte = 0; byte < table.size(); ++byte)
    table[byte] = times_power_of_x(byte, 8);
  return table;
}();

constexpr uint32_t add_byte(uint32_t state, uint8_t byte) {
  return (state >> 8) ^ byte_table[(state ^ byte) & 0xFF];
}

// Table k tells what byte k of a word adds to the state that `distance` bytes, counted from the
// word's start, leave behind.
template <size_t WordBytes>
std::array<Table, WordBytes> make_tables(size_t distance) {
  std::array<Table, WordBytes> tables{};
  for (size_t k = 0; k < WordBytes; ++k) {
    tables[k] = byte_table;
    for (size_t step = k + 1; step < distance; ++step) {
      for (uint32_t& state : tables[k])
        state = add_byte(state, 0);
    }
  }
  return tables;
}

template <size_t WordBytes>
uint32_t look_up(const std::array<Table, WordBytes>& tables, uint64_t word) {
  uint32_t state = 0;
  for (size_t k = 0; k < WordBytes; ++k)
    state ^= tables[k][(word >> (8 * k)) & 0xFF];
  return state;
}

uint64_t word_at(const std::byte* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

uint32_t by_tables(uint32_t state, std::span<const std::byte> bytes) {
  static const auto tables = make_tables<8>(8);
  for (; bytes.size() >= 8; bytes = bytes.subspan(8))
    state = look_up(tables, word_at(bytes.data()) ^ state);
  for (const std::byte byte : bytes)
    state = add_byte(state, static_cast<uint8_t>(byte));
  return state;
}

#if defined(__x86_64__)
// The instruction takes three cycles but can start in each, so three lanes run side by side.
LINESCAN_TARGET("sse4.2")
uint32_t by_instruction(uint32_t state, std::span<const std::byte> bytes) {
  constexpr size_t lane = 256;
  // The processor's own prefetcher does not follow the interleaved lanes.
  constexpr size_t prefetch_distance = 12 * lane;
  static const auto past_lane = make_tables<4>(lane);
  for (; bytes.size() >= 3 * lane; bytes = bytes.subspan(3 * lane)) {
    std::array<uint64_t, 3> states{state, 0, 0};
    const bool has_more = bytes.size() >= prefetch_distance + 3 * lane;
    for (size_t at = 0; has_more && at < 3 * lane; at += 64)
      __builtin_prefetch(&bytes[prefetch_distance + at]);
    for (size_t at = 0; at < lane; at += 8) {
      for (size_t k = 0; k < states.size(); ++k)
        states[k] = _mm_crc32_u64(states[k], word_at(&bytes[k * lane + at]));
    }
    state = look_up(past_lane, look_up(past_lane, states[0]) ^ states[1]) ^ states[2];
  }
  for (; bytes.size() >= 8; bytes = bytes.subspan(8))
    state = _mm_crc32_u64(state, word_at(bytes.data()));
  for (const std::byte byte : bytes)
    state = _mm_crc32_u8(state, static_cast<uint8_t>(byte));
  return state;
}

// Moves each 16 bytes of `value` on by `Distance` bytes, modulo the polynomial, and adds `next`.
template <size_t Distance>
LINESCAN_TARGET("avx512f,vpclmulqdq")
__m512i fold(__m512i value, __m512i next) {
  constexpr uint32_t one = 1U << 31;
  constexpr int64_t low = times_power_of_x(one, 8 * Distance + 31);
  constexpr int64_t high = times_power_of_x(one, 8 * Distance - 33);
  const __m512i factors = _mm512_set4_epi64(high, low, high, low);
  return _mm512_clmulepi64_epi128(value, factors, 0x00) ^
         _mm512_clmulepi64_epi128(value, factors, 0x11) ^ next;
}

constexpr size_t vector_bytes = 64;
constexpr size_t fold_bytes = 4 * vector_bytes;

// Carry-less multiplication shortens the bytes to one vector with the same checksum.
LINESCAN_TARGET("avx512f,vpclmulqdq")
uint32_t by_folding(uint32_t state, std::span<const std::byte> bytes) {
  __m512i sums[4];
  std::memcpy(sums, bytes.data(), fold_bytes);
  sums[0] ^= _mm512_maskz_set1_epi32(1, static_cast<int>(state));
  for (bytes = bytes.subspan(fold_bytes); bytes.size() >= fold_bytes;
       bytes = bytes.subspan(fold_bytes)) {
    for (size_t k = 0; k < std::size(sums); ++k)
      sums[k] = fold<fold_bytes>(sums[k], _mm512_loadu_si512(&bytes[k * vector_bytes]));
  }
  const __m512i sum = fold<2 * vector_bytes>(fold<vector_bytes>(sums[0], sums[1]),
                                             fold<vector_bytes>(sums[2], sums[3]));
  return by_instruction(by_instruction(0, {reinterpret_cast<const std::byte*>(&sum), sizeof sum}),
                        bytes);
}
#endif

}  // namespace

uint32_t crc32c(std::span<const std::byte> bytes, uint32_t before) {
  return crc32c(active_kernel_path(), bytes, before);
}

uint32_t crc32c([[maybe_unused]] KernelPath path, std::span<const std::byte> bytes,
                uint32_t before) {
#if defined(__x86_64__)
  if (path == KernelPath::avx512 && bytes.size() >= fold_bytes &&
      __builtin_cpu_supports("vpclmulqdq"))
    return ~by_folding(~before, bytes);
  if (path != KernelPath::plain && __builtin_cpu_supports("sse4.2"))
    return ~by_instruction(~before, bytes);
#endif
  return ~by_tables(~before, bytes);
}

}  // namespace linescan
