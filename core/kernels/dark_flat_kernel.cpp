// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/dark_flat_kernel.h"

#include <algorithm>
#include <array>
#include <cmath>

#define HWY_TARGET_INCLUDE "core/kernels/dark_flat_kernel.cpp"
#include "core/kernels/vectors.h"

HWY_BEFORE_NAMESPACE();
namespace linescan::HWY_NAMESPACE {
namespace {

// From here up, floats are 1 apart. Adding this rounds a value and leaves it in the low bits. The
// bits of any other positive float still compare as they should.
constexpr float rounder = 0x1.8p23F;
// A step's terms stay in registers for so many rows.
constexpr size_t rows_a_pass = 4;

// A step takes a vector of words as two of floats, with two of darks and two of gains. Samples left
// over take a step each, as one that overlapped would correct them twice in place.
void plan_dark_flat(const DarkFlatTerms& terms, const LineFormat& format, DarkFlatPlan& plan) {
  const size_t lanes = hn::Lanes(u16);
  const size_t whole_steps = format.samples() / lanes;
  plan.is_simple.assign(whole_steps + format.samples() % lanes, 0);
  plan.steps.resize(2 * lanes * plan.is_simple.size());
  const auto top = hn::Set(f32, format.full_scale() - terms.pedestal);
  const auto least_invalid = hn::Set(f32, terms.highest_valid + 1.0F);
  for (size_t step = 0; step < plan.is_simple.size(); ++step) {
    float* const darks = &plan.steps[2 * lanes * step];
    float* const gains = darks + lanes;
    if (step >= whole_steps) {
      std::fill_n(darks, lanes, terms.dark[whole_steps * (lanes - 1) + step]);
      std::fill_n(gains, lanes, terms.gain[whole_steps * (lanes - 1) + step]);
      continue;
    }
    // Of each eight words, the first four go to the one vector and the others to the second.
    for (size_t i = 0; i < lanes; i += 4) {
      const size_t place = i / 8 * 4 + i / 4 % 2 * (lanes / 2);
      std::memcpy(darks + place, &terms.dark[step * lanes + i], 4 * sizeof(float));
      std::memcpy(gains + place, &terms.gain[step * lanes + i], 4 * sizeof(float));
    }
    bool is_simple = terms.pedestal == std::floor(terms.pedestal);
    for (size_t i = step * lanes; i < (step + 1) * lanes; i += lanes / 2) {
      const auto dark = hn::LoadU(f32, &terms.dark[i]);
      const auto gain = hn::LoadU(f32, &terms.gain[i]);
      const bool clips_invalid = terms.highest_valid >= format.full_scale() ||
                                 hn::AllTrue(f32, (least_invalid - dark) * gain >= top);
      is_simple =
          is_simple && clips_invalid && hn::AllTrue(f32, dark * gain < hn::Set(f32, rounder / 2));
    }
    plan.is_simple[step] = is_simple;
  }
}

template <typename Sample, size_t Rows>
void correct_rows(const DarkFlatTerms& terms, const DarkFlatPlan& plan, const ConstLines& in,
                  const Lines& out, size_t first_row) {
  // Narrowing clips to signed words, so those of 16 bits are moved there and back.
  constexpr int bias = sizeof(Sample) == 2 ? 32768 : 0;
  const auto pedestal = hn::Set(f32, terms.pedestal);
  const auto offset = hn::Set(f32, rounder - bias);
  const auto both = pedestal + offset;
  const auto highest_valid = hn::Set(u16, terms.highest_valid);
  const size_t in_stride = in.stride / sizeof(Sample);
  const size_t out_stride = out.stride / sizeof(Sample);
  const Sample* const from = in.row<Sample>(first_row).data();
  Sample* const to = out.row<Sample>(first_row).data();
  const float* table = plan.steps.data();

  const auto step = [&](auto access, auto is_simple, size_t i) LINESCAN_STEP {
    const size_t half = hn::Lanes(f32);
    const auto dark = std::array{hn::Load(f32, table), hn::Load(f32, table + half)};
    const auto gain = std::array{hn::Load(f32, table + 2 * half), hn::Load(f32, table + 3 * half)};
    table += 4 * half;
    const auto correct = [&](auto widened, size_t part) LINESCAN_STEP {
      // As in * gain + offset, single precision would lose a count at a gain of 64.
      const auto signal = hn::ConvertTo(f32, hn::BitCast(i32, widened)) - dark[part];
      const auto rounded =
          is_simple ? hn::MulAdd(signal, gain[part], both)
                    : hn::Max(hn::MulAdd(signal, gain[part], pedestal), hn::Zero(f32)) + offset;
      return hn::BitCast(i32, rounded) - hn::BitCast(i32, hn::Set(f32, rounder));
    };
    // All are read first: rows often lie a multiple of 4096 bytes apart, and a load then waits for
    // the store before it.
    hn::Vec<Words> raw[Rows];  // on NEON, std::array cannot construct vectors
    for (size_t y = 0; y < Rows; ++y) {
      __builtin_prefetch(from + y * in_stride + i + (Rows > 1 ? 256 : 2048));
      raw[y] = load_words(access, from + y * in_stride + i);
    }
    for (size_t y = 0; y < Rows; ++y) {
      const auto clipped =
          hn::ReorderDemote2To(i16, correct(hn::InterleaveLower(u16, raw[y], hn::Zero(u16)), 0),
                               correct(hn::InterleaveUpper(u16, raw[y], hn::Zero(u16)), 1));
      auto words = hn::BitCast(u16, clipped) ^ hn::Set(u16, bias);
      if (!is_simple) {
        const auto is_valid = hn::SaturatedSub(raw[y], highest_valid) == hn::Zero(u16);
        words =
            hn::Max(words, hn::AndNot(hn::VecFromMask(u16, is_valid), hn::Set(u16, Sample(-1))));
      }
      store_words(access, words, to + y * out_stride + i);
    }
  };
  const size_t samples = in.format.samples();
  const uint8_t* is_simple = plan.is_simple.data();
  size_t i = 0;
  for (; i + hn::Lanes(u16) <= samples; i += hn::Lanes(u16)) {
    if (HWY_LIKELY(*is_simple++))
      step(AllLanes(), std::true_type(), i);
    else
      step(AllLanes(), std::false_type(), i);
  }
  for (; i < samples; ++i)
    step(OneLane(), std::false_type(), i);
}

void correct_floats(const DarkFlatTerms& terms, std::span<const float> in, std::span<float> out) {
  const auto step = [&](auto access, size_t i) LINESCAN_STEP {
    const auto signal = access.load(f32, &in[i]) - access.load(f32, &terms.dark[i]);
    access.store(signal * access.load(f32, &terms.gain[i]) + hn::Set(f32, terms.pedestal), f32,
                 &out[i]);
  };
  size_t i = 0;
  for (; i + hn::Lanes(f32) <= in.size(); i += hn::Lanes(f32))
    step(AllLanes(), i);
  for (; i < in.size(); ++i)
    step(OneLane(), i);
}

void correct_dark_flat(const DarkFlatTerms& terms, const DarkFlatPlan& plan, const ConstLines& in,
                       const Lines& out) {
  size_t y = 0;
  for (; in.format.sample_bytes() == 2 && y + rows_a_pass <= in.rows(); y += rows_a_pass)
    correct_rows<uint16_t, rows_a_pass>(terms, plan, in, out, y);
  for (; in.format.sample_bytes() == 1 && y + rows_a_pass <= in.rows(); y += rows_a_pass)
    correct_rows<uint8_t, rows_a_pass>(terms, plan, in, out, y);
  for (; y < in.rows(); ++y) {
    if (in.format.is_float())
      correct_floats(terms, in.row<float>(y), out.row<float>(y));
    else if (in.format.sample_bytes() == 2)
      correct_rows<uint16_t, 1>(terms, plan, in, out, y);
    else
      correct_rows<uint8_t, 1>(terms, plan, in, out, y);
  }
}

}  // namespace
}  // namespace linescan::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace linescan {

HWY_EXPORT(plan_dark_flat);
void plan_dark_flat(const DarkFlatTerms& terms, const LineFormat& format, DarkFlatPlan& plan) {
  LINESCAN_DISPATCH(plan_dark_flat)(terms, format, plan);
}

HWY_EXPORT(correct_dark_flat);
void correct_dark_flat(const DarkFlatTerms& terms, const DarkFlatPlan& plan, const ConstLines& in,
                       const Lines& out) {
  LINESCAN_DISPATCH(correct_dark_flat)(terms, plan, in, out);
}

}  // namespace linescan
#endif
