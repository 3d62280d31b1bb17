// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sim/random.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace linescan::sim {
namespace {

constexpr size_t noise_windows = 4096;
constexpr size_t noise_run = 128;

}  // namespace

Random::Random(uint64_t seed, uint64_t key, uint64_t subkey) : state_(seed) {
  state_ = bits() ^ key;
  state_ = bits() ^ subkey;
}

// The SplitMix64 generator of Steele, Lea and Flood.
uint64_t Random::bits() {
  uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
  mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
  mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
  return mixed ^ (mixed >> 31);
}

double Random::uniform() {
  return static_cast<double>(bits() >> 11) * 0x1p-53;
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

// The table is a ring with a mean of exactly 0 and a variance of exactly a half.
NoiseTable::NoiseTable() : values_(noise_windows + noise_run), signs_(values_.size()) {
  Random random(0);
  std::vector<double> draws(noise_windows);
  double mean = 0;
  for (double& draw : draws) {
    draw = random.normal();
    mean += draw / noise_windows;
  }
  double variance = 0;
  for (const double draw : draws)
    variance += (draw - mean) * (draw - mean) / noise_windows;
  for (size_t i = 0; i < values_.size(); ++i)
    values_[i] = static_cast<float>((draws[i % noise_windows] - mean) / std::sqrt(2 * variance));
  for (float& sign : signs_)
    sign = random.uniform() < 0.5 ? -1 : 1;
}

void NoiseTable::fill(Random random, std::span<float> out) const {
  for (size_t first = 0; first < out.size(); first += noise_run) {
    const uint64_t bits = random.bits();
    const float* const a = &values_[bits % noise_windows];
    const float* const b = &values_[(bits >> 16) % noise_windows];
    const float* const sign = &signs_[(bits >> 32) % noise_windows];
    const std::span<float> run = out.subspan(first, std::min(noise_run, out.size() - first));
    for (size_t i = 0; i < run.size(); ++i)
      run[i] = sign[i] * (a[i] + b[i]);
  }
}

}  // namespace linescan::sim
