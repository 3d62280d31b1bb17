// SPDX-License-Identifier: LGPL-2.1-or-later
// What the emulated STS sees, and the calibration that is true of it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace linescan::emulator {

inline constexpr std::array<float, 4> wavelength_coefficients{338.0F, 0.455F, 2e-5F, -3e-9F};
inline constexpr std::array<float, 8> nonlinearity_coefficients{1.0F, -2e-6F, -5e-11F};

struct Scan {
  // Counts the spectra since power-on, from 0.
  uint64_t number = 0;
  uint32_t exposure_us = 0;
  unsigned binning = 0;
  unsigned averages = 1;
  unsigned boxcar = 0;
  bool raw = false;
};

struct Optics {
  enum class Scene { mercury, dark, count };

  Scene scene = Scene::mercury;
  double light = 1;

  // 14-bit counts.
  std::vector<uint16_t> spectrum(const Scan& scan) const;
};

}  // namespace linescan::emulator
