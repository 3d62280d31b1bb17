// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/scale_kernel.h"

#include "view_orc.h"

namespace linescan {
namespace {

constexpr float top_index = UINT16_MAX;

template <typename Sample>
[[gnu::always_inline]] inline void scale_levels_scalar(std::span<uint16_t> out, const std::byte* in,
                                                       float black, float gain) {
  const auto* const samples = reinterpret_cast<const Sample*>(in);
  for (size_t i = 0; i < out.size(); ++i) {
    float value = (static_cast<float>(samples[i]) - black) * gain + 0.5F;
    value = value > 0 ? value : 0;
    value = value < top_index ? value : top_index;
    out[i] = static_cast<uint16_t>(static_cast<int32_t>(value));
  }
}

template <typename Sample>
void scale_levels_orc(std::span<uint16_t> out, const std::byte* in, float black, float gain) {
  const auto* const samples = reinterpret_cast<const Sample*>(in);
  if constexpr (sizeof(Sample) == 1)
    linescan_orc_scale_levels_u8(out.data(), samples, black, gain, 0.5F, top_index, out.size());
  else if constexpr (sizeof(Sample) == 2)
    linescan_orc_scale_levels_u16(out.data(), samples, black, gain, 0.5F, top_index, out.size());
  else
    linescan_orc_scale_levels_f32(out.data(), samples, black, gain, 0.5F, top_index, out.size());
}

template <typename Sample>
constexpr Kernel<ScaleLevels> scale_levels_of =
    make_kernel<scale_levels_scalar<Sample>>(scale_levels_orc<Sample>);

}  // namespace

const Kernel<ScaleLevels>& scale_levels_kernel(size_t sample_bytes) {
  if (sample_bytes == 1)
    return scale_levels_of<uint8_t>;
  return sample_bytes == 2 ? scale_levels_of<uint16_t> : scale_levels_of<float>;
}

}  // namespace linescan
