// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/correct_kernels.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <type_traits>

#include "core/kernels/aligned_vector.h"
#include "core/kernels/flat_field_u16.h"
#include "correct_orc.h"

namespace linescan {
namespace {

template <typename Sample>
constexpr Sample top = std::numeric_limits<Sample>::max();

// From here up, floats are 1 apart. Adding this rounds a value, and leaves it in the low bits,
// which saves a conversion. The bits of floats that fall outside the range still compare as they
// should.
constexpr float rounder = 0x1.8p23F;
constexpr int32_t rounder_bits = std::bit_cast<int32_t>(rounder);

// The dark is subtracted first: as in * gain + offset, single precision would lose a count at a
// gain of 64.
template <typename Sample, bool HasFraction>
[[gnu::always_inline]] inline void dark_flat_loop(std::span<Sample> out, const Sample* in,
                                                  const DarkFlatTerms terms) {
  const float whole = std::floor(terms.pedestal);
  const auto highest_valid = static_cast<Sample>(std::min<float>(terms.highest_valid, top<Sample>));
  const auto correct = [&](size_t i) __attribute__((always_inline)) {
    const Sample raw = in[i];
    float value = (static_cast<float>(raw) - terms.dark[i]) * terms.gain[i];
    if constexpr (std::is_same_v<Sample, float>) {
      out[i] = value + terms.pedestal;
    } else {
      if constexpr (HasFraction)
        value += terms.pedestal - whole;
      const auto bits = std::bit_cast<int32_t>(value + (rounder + whole));
      const auto rounded =
          static_cast<Sample>(std::min(std::max(bits, rounder_bits), rounder_bits + top<Sample>));
      out[i] = rounded | (raw > highest_valid ? top<Sample> : Sample{0});
    }
  };

  // Fetching a little at a time, between the arithmetic, keeps both busy.
  constexpr size_t step = 2 * cache_line_bytes / sizeof(Sample);
  size_t done = 0;
  for (; done + step <= out.size(); done += step) {
    __builtin_prefetch(terms.upcoming + done * sizeof(Sample));
    __builtin_prefetch(terms.upcoming + done * sizeof(Sample) + cache_line_bytes);
    for (size_t i = 0; i < step; ++i)
      correct(done + i);
  }
  for (; done < out.size(); ++done)
    correct(done);
}

template <typename Sample>
[[gnu::always_inline]] inline void dark_flat_scalar(std::span<Sample> out, const Sample* in,
                                                    DarkFlatTerms terms) {
  if (!terms.upcoming)
    terms.upcoming = reinterpret_cast<const std::byte*>(in);
  if (std::is_integral_v<Sample> && terms.pedestal != std::floor(terms.pedestal))
    dark_flat_loop<Sample, true>(out, in, terms);
  // Unless it sees that the two are one, the compiler's overlap check picks its scalar loop.
  else if (in == out.data())
    dark_flat_loop<Sample, false>(out, out.data(), terms);
  else
    dark_flat_loop<Sample, false>(out, in, terms);
}

template <typename Sample>
void dark_flat_orc(std::span<Sample> out, const Sample* in, const DarkFlatTerms& terms) {
  const float whole = std::floor(terms.pedestal);
  if constexpr (std::is_same_v<Sample, float>) {
    linescan_orc_dark_flat_f32(out.data(), in, terms.dark, terms.gain, terms.pedestal, out.size());
  } else if constexpr (sizeof(Sample) == 2) {
    linescan_orc_dark_flat_u16(out.data(), in, terms.dark, terms.gain, terms.pedestal - whole,
                               rounder + whole, rounder_bits, terms.highest_valid, out.size());
  } else {
    linescan_orc_dark_flat_u8(out.data(), in, terms.dark, terms.gain, terms.pedestal - whole,
                              rounder + whole, rounder_bits,
                              std::min<int>(terms.highest_valid, top<Sample>), out.size());
  }
}

template <typename Sample>
constexpr auto compiled_dark_flat = make_kernel<dark_flat_scalar<Sample>>(dark_flat_orc<Sample>);

// The scalar implementation does what the written-out vectors leave.
template <auto Vectors, KernelPath Path>
void flat_field_u16(std::span<uint16_t> out, const uint16_t* in, const DarkFlatTerms& terms) {
  const size_t done = terms.pedestal == 0 ? Vectors(out, in, terms) : 0;
  if (done == out.size())
    return;
  compiled_dark_flat<uint16_t>[Path](
      out.subspan(done), in + done,
      {terms.dark + done, terms.gain + done, terms.pedestal, terms.highest_valid, terms.upcoming});
}

}  // namespace

template <typename Sample>
const Kernel<void(std::span<Sample>, const Sample*, const DarkFlatTerms&)>& dark_flat_kernel() {
  if constexpr (sizeof(Sample) == 2) {
    static constexpr decltype(compiled_dark_flat<Sample>) kernel{
        {compiled_dark_flat<Sample>.paths[0], dark_flat_orc<Sample>,
         flat_field_u16<flat_field_u16_avx2, KernelPath::avx2>,
         flat_field_u16<flat_field_u16_avx512, KernelPath::avx512>}};
    return kernel;
  } else {
    return compiled_dark_flat<Sample>;
  }
}

template decltype(dark_flat_kernel<uint8_t>()) dark_flat_kernel<uint8_t>();
template decltype(dark_flat_kernel<uint16_t>()) dark_flat_kernel<uint16_t>();
template decltype(dark_flat_kernel<float>()) dark_flat_kernel<float>();

}  // namespace linescan
