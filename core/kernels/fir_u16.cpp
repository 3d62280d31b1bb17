// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/fir_u16.h"

#include <utility>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "geometry_orc.h"

namespace linescan {
namespace {

constexpr int weight_bits = 14;
constexpr int32_t unit_weight = 1 << weight_bits;
// Samples are taken from the middle of their range, as the multiplication is signed.
constexpr int32_t mid_scale = 32768;

template <size_t Count>
struct FixedPointTaps {
  std::array<const uint16_t*, Count> from;
  std::array<int16_t, Count> weights;

  // Rounds the running sum, so that the weights add up to exactly 1 and an even level stays.
  [[gnu::always_inline]] explicit FixedPointTaps(const FirTaps& taps) {
    float sum = 0;
    int32_t before = 0;
    for (size_t tap = 0; tap < Count; ++tap) {
      sum += taps.weights[tap];
      const int32_t rounded =
          static_cast<int32_t>(sum * unit_weight + (4 * unit_weight + 0.5F)) - 4 * unit_weight;
      const int32_t so_far = tap + 1 == Count ? unit_weight : rounded;
      from[tap] = reinterpret_cast<const uint16_t*>(taps.from[tap]);
      weights[tap] = static_cast<int16_t>(so_far - before);
      before = so_far;
    }
  }

  [[gnu::always_inline]] int32_t weight_pair(size_t first) const {
    return weights[first + 1] * 65536 + static_cast<uint16_t>(weights[first]);
  }
};

template <size_t Count>
void fir_u16_scalar(std::byte* out, const FirTaps& given, size_t samples) {
  const FixedPointTaps<Count> taps(given);
  auto* __restrict const to = reinterpret_cast<uint16_t*>(out);
  for (size_t i = 0; i < samples; ++i) {
    int32_t sum = unit_weight / 2;
    for (size_t tap = 0; tap < Count; ++tap)
      sum += static_cast<int16_t>(taps.from[tap][i] - mid_scale) * taps.weights[tap];
    to[i] = static_cast<uint16_t>(std::clamp((sum >> weight_bits) + mid_scale, 0, 65535));
  }
}

template <size_t Count>
void fir_u16_orc(std::byte* out, const FirTaps& given, size_t samples) {
  const auto [from, weights] = FixedPointTaps<Count>(given);
  auto* const to = reinterpret_cast<uint16_t*>(out);
  if constexpr (Count == 2) {
    linescan_orc_mix2_u16(to, from[0], from[1], weights[0], weights[1], samples);
  } else if constexpr (Count == 4) {
    linescan_orc_mix4_u16(to, from[0], from[1], from[2], from[3], weights[0], weights[1],
                          weights[2], weights[3], samples);
  } else {
    linescan_orc_mix6_u16(to, from[0], from[1], from[2], from[3], from[4], from[5], weights[0],
                          weights[1], weights[2], weights[3], weights[4], weights[5], samples);
  }
}

#if defined(__x86_64__)

// The last tap is the newest, and so the one that may still be in memory.
constexpr size_t fetched_words_ahead = 2048;

// The first and the last vector overlap their neighbours, so that the stores between are aligned
// and no remainder is left.
size_t samples_to_boundary(const std::byte* out, size_t lanes) {
  return lanes - reinterpret_cast<uintptr_t>(out) / 2 % lanes;
}

template <size_t Count>
LINESCAN_TARGET("avx2")
void fir_u16_avx2(std::byte* out, const FirTaps& given, size_t samples) {
  constexpr size_t lanes = 16;
  if (samples < lanes)
    return fir_u16_scalar<Count>(out, given, samples);
  const FixedPointTaps<Count> taps(given);
  const __m256i sign = _mm256_set1_epi16(INT16_MIN);
  for (size_t next = 0, step = samples_to_boundary(out, lanes); next < samples;
       next += std::exchange(step, lanes)) {
    const size_t i = std::min(next, samples - lanes);
    __builtin_prefetch(taps.from[Count - 1] + i + fetched_words_ahead);
    __m256i low = _mm256_set1_epi32(unit_weight / 2);
    __m256i high = low;
    for (size_t tap = 0; tap < Count; tap += 2) {
      const __m256i a =
          sign ^ _mm256_loadu_si256(reinterpret_cast<const __m256i*>(taps.from[tap] + i));
      const __m256i b =
          sign ^ _mm256_loadu_si256(reinterpret_cast<const __m256i*>(taps.from[tap + 1] + i));
      const __m256i weights = _mm256_set1_epi32(taps.weight_pair(tap));
      low = _mm256_add_epi32(low, _mm256_madd_epi16(_mm256_unpacklo_epi16(a, b), weights));
      high = _mm256_add_epi32(high, _mm256_madd_epi16(_mm256_unpackhi_epi16(a, b), weights));
    }
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out + 2 * i),
                        sign ^ _mm256_packs_epi32(_mm256_srai_epi32(low, weight_bits),
                                                  _mm256_srai_epi32(high, weight_bits)));
  }
}

template <size_t Count>
LINESCAN_TARGET(LINESCAN_AVX512)
void fir_u16_avx512(std::byte* out, const FirTaps& given, size_t samples) {
  constexpr size_t lanes = 32;
  // GCC 12 takes the unmasked shift's unused operand for an uninitialised one.
  constexpr __mmask16 all = 0xffff;
  if (samples < lanes)
    return fir_u16_avx2<Count>(out, given, samples);
  const FixedPointTaps<Count> taps(given);
  const __m512i sign = _mm512_set1_epi16(INT16_MIN);
  for (size_t next = 0, step = samples_to_boundary(out, lanes); next < samples;
       next += std::exchange(step, lanes)) {
    const size_t i = std::min(next, samples - lanes);
    __builtin_prefetch(taps.from[Count - 1] + i + fetched_words_ahead);
    __m512i low = _mm512_set1_epi32(unit_weight / 2);
    __m512i high = low;
    for (size_t tap = 0; tap < Count; tap += 2) {
      const __m512i a = sign ^ _mm512_loadu_si512(taps.from[tap] + i);
      const __m512i b = sign ^ _mm512_loadu_si512(taps.from[tap + 1] + i);
      const __m512i weights = _mm512_set1_epi32(taps.weight_pair(tap));
      low = _mm512_add_epi32(low, _mm512_madd_epi16(_mm512_unpacklo_epi16(a, b), weights));
      high = _mm512_add_epi32(high, _mm512_madd_epi16(_mm512_unpackhi_epi16(a, b), weights));
    }
    _mm512_storeu_si512(out + 2 * i,
                        sign ^ _mm512_packs_epi32(_mm512_maskz_srai_epi32(all, low, weight_bits),
                                                  _mm512_maskz_srai_epi32(all, high, weight_bits)));
  }
}

template <size_t Count>
constexpr Kernel<MixKernel> fir_u16{
    {fir_u16_scalar<Count>, fir_u16_orc<Count>, fir_u16_avx2<Count>, fir_u16_avx512<Count>}};

#else

template <size_t Count>
constexpr Kernel<MixKernel> fir_u16{{fir_u16_scalar<Count>, fir_u16_orc<Count>}};

#endif

}  // namespace

MixKernel* fir_u16_kernel(size_t taps, KernelPath path) {
  return (taps == 2 ? fir_u16<2> : taps == 4 ? fir_u16<4> : fir_u16<6>)[path];
}

}  // namespace linescan
