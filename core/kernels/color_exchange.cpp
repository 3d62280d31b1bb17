// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/color_exchange.h"

#define HWY_TARGET_INCLUDE "core/kernels/color_exchange.cpp"
#include "core/kernels/vectors.h"

HWY_BEFORE_NAMESPACE();
namespace linescan::HWY_NAMESPACE {
namespace {

constexpr size_t fetched_bytes_ahead = 2048;

template <typename Sample, size_t Channels>
void exchange_samples(size_t width, const ColorExchange rows) {
  const hn::ScalableTag<Sample> whole;
  for_each_vector(whole, width, [=](auto access, size_t x) LINESCAN_STEP {
    const std::conditional_t<std::is_same_v<decltype(access), AllLanes>, hn::ScalableTag<Sample>,
                             hn::CappedTag<Sample, 1>>
        d;
    const size_t at = x * sizeof(Sample);
    hn::Vec<decltype(d)> red, green, blue, alpha;
    for (size_t ahead = 0; ahead < Channels * sizeof red; ahead += 64) {
      __builtin_prefetch((rows.in ? rows.in : rows.out) + Channels * at + ahead +
                         fetched_bytes_ahead);
      __builtin_prefetch((rows.out ? rows.out : rows.in) + Channels * at + ahead +
                         fetched_bytes_ahead);
    }
    if (rows.in) {
      const Sample* const in = reinterpret_cast<const Sample*>(rows.in) + Channels * x;
      if constexpr (Channels == 3)
        hn::LoadInterleaved3(d, in, red, green, blue);
      else
        hn::LoadInterleaved4(d, in, red, green, blue, alpha);
      AllLanes::store(red, d, rows.kept[0] + at);
      AllLanes::store(green, d, rows.kept[1] + at);
      AllLanes::store(blue, d, rows.kept[2] + at);
    }
    if (rows.out) {
      Sample* const out = reinterpret_cast<Sample*>(rows.out) + Channels * x;
      red = AllLanes::load(d, rows.due[0] + at);
      green = AllLanes::load(d, rows.due[1] + at);
      blue = AllLanes::load(d, rows.due[2] + at);
      if constexpr (Channels == 3)
        hn::StoreInterleaved3(red, green, blue, d, out);
      else
        hn::StoreInterleaved4(red, green, blue, hn::Set(d, UINT16_MAX), d, out);
    }
  });
}

void exchange_colors(const LineFormat& format, const ColorExchange& rows) {
  if (format.is_float())
    exchange_samples<float, 4>(format.width, rows);
  else if (format.sample_bytes() == 2)
    exchange_samples<uint16_t, 4>(format.width, rows);
  else
    exchange_samples<uint8_t, 3>(format.width, rows);
}

}  // namespace
}  // namespace linescan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linescan {

HWY_EXPORT(exchange_colors);
void exchange_colors(const LineFormat& format, const ColorExchange& rows) {
  LINESCAN_DISPATCH(exchange_colors)(format, rows);
}

}  // namespace linescan
#endif
