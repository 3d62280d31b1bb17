// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/geometry_kernels.h"

#include <algorithm>
#include <cstring>
#include <tuple>
#include <utility>

#include "core/kernels/fir_u16.h"
#include "geometry_orc.h"

namespace linescan {
namespace {

template <typename Sample>
constexpr int32_t full_scale = sizeof(Sample) == 1 ? 255 : 65535;
template <typename Sample>
constexpr size_t colour_channels = sizeof(Sample) == 1 ? 3 : 4;

template <typename Sample>
[[gnu::always_inline]] inline Sample* as(std::byte* bytes) {
  return reinterpret_cast<Sample*>(bytes);
}

template <typename Sample>
[[gnu::always_inline]] inline const Sample* as(const std::byte* bytes) {
  return reinterpret_cast<const Sample*>(bytes);
}

// Picks the ORC program for 8-bit, 16-bit or float samples.
template <typename Sample, typename... Programs>
auto program_for(Programs... programs) {
  return std::get<sizeof(Sample) / 2>(std::tuple(programs...));
}

template <typename Sample, size_t... Tap>
[[gnu::always_inline]] inline void mix_scalar(std::byte* out, const FirTaps& taps, size_t samples) {
  Sample* __restrict const to = as<Sample>(out);
  const FirTaps local = taps;
  for (size_t i = 0; i < samples; ++i) {
    to[i] = rounded_sample<Sample>(
        (... + (static_cast<float>(as<Sample>(local.from[Tap])[i]) * local.weights[Tap])));
  }
}

template <typename Sample, size_t... Tap>
void mix_orc(std::byte* out, const FirTaps& taps, size_t samples) {
  const auto run = [&](auto program) {
    program(as<Sample>(out), as<Sample>(taps.from[Tap])..., taps.weights[Tap]..., samples);
  };
  if constexpr (sizeof...(Tap) == 4)
    run(program_for<Sample>(linescan_orc_mix4_u8, nullptr, linescan_orc_mix4_f32));
  else
    run(program_for<Sample>(linescan_orc_mix6_u8, nullptr, linescan_orc_mix6_f32));
}

template <typename Sample, size_t... Tap>
constexpr auto mix_kernel = make_kernel<mix_scalar<Sample, Tap...>>(mix_orc<Sample, Tap...>);

template <typename Sample>
[[gnu::always_inline]] inline void split_scalar(std::array<std::byte*, 3> planes,
                                                const std::byte* in, size_t pixels) {
  Sample* __restrict const red = as<Sample>(planes[0]);
  Sample* __restrict const green = as<Sample>(planes[1]);
  Sample* __restrict const blue = as<Sample>(planes[2]);
  for (size_t x = 0; x < pixels; ++x) {
    const Sample* const pixel = as<Sample>(in) + x * colour_channels<Sample>;
    red[x] = pixel[0];
    green[x] = pixel[1];
    blue[x] = pixel[2];
  }
}

// ORC has no elements of 3 or 16 bytes, so the scalar implementation moves those.
template <typename Sample>
void split_orc(std::array<std::byte*, 3> planes, const std::byte* in, size_t pixels) {
  if constexpr (sizeof(Sample) == 2) {
    linescan_orc_split_rgba16(as<Sample>(planes[0]), as<Sample>(planes[1]), as<Sample>(planes[2]),
                              as<Sample>(in), pixels);
  } else {
    split_scalar<Sample>(planes, in, pixels);
  }
}

template <typename Sample>
[[gnu::always_inline]] inline void merge_scalar(std::byte* __restrict out,
                                                std::array<const std::byte*, 3> planes,
                                                size_t pixels) {
  const Sample* const red = as<Sample>(planes[0]);
  const Sample* const green = as<Sample>(planes[1]);
  const Sample* const blue = as<Sample>(planes[2]);
  for (size_t x = 0; x < pixels; ++x) {
    if constexpr (sizeof(Sample) == 2) {
      // In halves of a pixel, which GCC vectorises where it does not four separate words.
      const uint32_t low = red[x] | uint32_t{green[x]} << 16;
      const uint32_t high = blue[x] | 0xffff0000;
      std::memcpy(out + 8 * x, &low, 4);
      std::memcpy(out + 8 * x + 4, &high, 4);
    } else {
      Sample* const pixel = as<Sample>(out) + x * colour_channels<Sample>;
      pixel[0] = red[x];
      pixel[1] = green[x];
      pixel[2] = blue[x];
      if constexpr (colour_channels<Sample> == 4)
        pixel[3] = full_scale<Sample>;
    }
  }
}

template <typename Sample>
void merge_orc(std::byte* out, std::array<const std::byte*, 3> planes, size_t pixels) {
  // ORC stores whole pixels, and needs them aligned as such.
  if constexpr (sizeof(Sample) == 2) {
    if (reinterpret_cast<uintptr_t>(out) % 8 == 0) {
      linescan_orc_merge_rgba16(as<Sample>(out), as<Sample>(planes[0]), as<Sample>(planes[1]),
                                as<Sample>(planes[2]), pixels);
      return;
    }
  }
  merge_scalar<Sample>(out, planes, pixels);
}

}  // namespace

GeometryKernels::GeometryKernels(const LineFormat& format, KernelPath path)
    : sample_bytes(format.sample_bytes()) {
  with_sample_type(format, [&]<typename Sample>(Sample) {
    if constexpr (sizeof(Sample) == 2) {
      mixers = {fir_u16_kernel(2, path), fir_u16_kernel(4, path), fir_u16_kernel(6, path)};
    } else {
      MixKernel* const four = mix_kernel<Sample, 0, 1, 2, 3>[path];
      mixers = {four, four, mix_kernel<Sample, 0, 1, 2, 3, 4, 5>[path]};
    }
    split = make_kernel<split_scalar<Sample>>(split_orc<Sample>)[path];
    merge = make_kernel<merge_scalar<Sample>>(merge_orc<Sample>)[path];
  });
}

void GeometryKernels::mix(std::byte* out, const FirTaps& taps, size_t samples) const {
  if (taps.count == 1) {
    std::memcpy(out, taps.from[0], samples * sample_bytes);
    return;
  }
  MixKernel* const kernel = mixers[(taps.count - 1) / 2];
  if (taps.count >= 4 && taps.count % 2 == 0) {
    kernel(out, taps, samples);
    return;
  }
  FirTaps padded = taps;
  while (padded.count < max_taps)
    padded.add(taps.from[0], 0);
  kernel(out, padded, samples);
}

void restore_alpha(const LineFormat& format, std::span<std::byte> row) {
  if (format.pixels != PixelFormat::rgba_float)
    return;
  const std::span<float> samples = as_samples<float>(row);
  for (size_t alpha = 3; alpha < samples.size(); alpha += 4)
    samples[alpha] = full_scale<float>;
}

}  // namespace linescan
