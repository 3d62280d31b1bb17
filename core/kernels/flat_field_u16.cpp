// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/flat_field_u16.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace linescan {

#if defined(__x86_64__)

namespace {

// The conversion turns whatever is beyond 32 bits into the lowest integer, so the top is clipped
// before it.
LINESCAN_TARGET("avx2")
inline __m256i corrected_8(const uint16_t* in, const float* dark, const float* gain, size_t i) {
  const __m256 raw = _mm256_cvtepi32_ps(
      _mm256_cvtepu16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(in + i))));
  const __m256 value = (raw - _mm256_loadu_ps(dark + i)) * _mm256_loadu_ps(gain + i);
  return _mm256_cvtps_epi32(_mm256_min_ps(value, _mm256_set1_ps(UINT16_MAX)));
}

LINESCAN_TARGET(LINESCAN_AVX512)
inline __m512i corrected_16(const uint16_t* in, const float* dark, const float* gain, size_t i) {
  // GCC 12 takes the unmasked forms' unused operand for an uninitialised one.
  constexpr __mmask16 all = 0xffff;
  const __m256i words = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(in + i));
  const __m512 raw = _mm512_maskz_cvtepi32_ps(all, _mm512_maskz_cvtepu16_epi32(all, words));
  const __m512 value = (raw - _mm512_loadu_ps(dark + i)) * _mm512_loadu_ps(gain + i);
  return _mm512_maskz_cvtps_epi32(all, _mm512_maskz_min_ps(all, value, _mm512_set1_ps(UINT16_MAX)));
}

}  // namespace

LINESCAN_TARGET("avx2")
size_t flat_field_u16_avx2(std::span<uint16_t> out, const uint16_t* in,
                           const DarkFlatTerms& terms) {
  constexpr size_t lanes = 16;
  const __m256i highest_valid = _mm256_set1_epi16(static_cast<int16_t>(terms.highest_valid));
  const __m256i full = _mm256_set1_epi16(-1);
  const float* const dark = terms.dark;
  const float* const gain = terms.gain;
  const auto* const upcoming =
      terms.upcoming ? terms.upcoming : reinterpret_cast<const std::byte*>(in);
  size_t i = 0;
#pragma GCC unroll 2
  for (; i + lanes <= out.size(); i += lanes) {
    __builtin_prefetch(upcoming + 2 * i);
    const __m256i raw = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(in + i));
    const __m256i valid = _mm256_cmpeq_epi16(_mm256_min_epu16(raw, highest_valid), raw);
    // Packing works within halves of the vector, so the quarters are put back in order.
    const __m256i words = _mm256_permute4x64_epi64(
        _mm256_packus_epi32(corrected_8(in, dark, gain, i), corrected_8(in, dark, gain, i + 8)),
        0xd8);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(&out[i]),
                        _mm256_blendv_epi8(full, words, valid));
  }
  return i;
}

LINESCAN_TARGET(LINESCAN_AVX512)
size_t flat_field_u16_avx512(std::span<uint16_t> out, const uint16_t* in,
                             const DarkFlatTerms& terms) {
  constexpr size_t lanes = 32;
  const __m512i highest_valid = _mm512_set1_epi16(static_cast<int16_t>(terms.highest_valid));
  const __m512i full = _mm512_set1_epi16(-1);
  // Packing interleaves its two inputs in groups of four.
  const __m512i order = _mm512_set_epi16(31, 30, 29, 28, 23, 22, 21, 20, 15, 14, 13, 12, 7, 6, 5, 4,
                                         27, 26, 25, 24, 19, 18, 17, 16, 11, 10, 9, 8, 3, 2, 1, 0);
  const float* const dark = terms.dark;
  const float* const gain = terms.gain;
  const auto* const upcoming =
      terms.upcoming ? terms.upcoming : reinterpret_cast<const std::byte*>(in);
  size_t i = 0;
#pragma GCC unroll 2
  for (; i + lanes <= out.size(); i += lanes) {
    __builtin_prefetch(upcoming + 2 * i);
    const __mmask32 valid = _mm512_cmple_epu16_mask(_mm512_loadu_si512(in + i), highest_valid);
    const __m512i words =
        _mm512_packus_epi32(corrected_16(in, dark, gain, i), corrected_16(in, dark, gain, i + 16));
    _mm512_storeu_si512(&out[i], _mm512_mask_permutexvar_epi16(full, valid, order, words));
  }
  return i;
}

#else

size_t flat_field_u16_avx2(std::span<uint16_t>, const uint16_t*, const DarkFlatTerms&) {
  return 0;
}

size_t flat_field_u16_avx512(std::span<uint16_t>, const uint16_t*, const DarkFlatTerms&) {
  return 0;
}

#endif

}  // namespace linescan
