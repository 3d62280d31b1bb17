// SPDX-License-Identifier: LGPL-2.1-or-later
// A request as the STS can meet it, and the stream that results.
#pragma once

#include <cstdint>

#include "core/description.h"
#include "hal/request.h"

namespace linescan::sts {

inline constexpr size_t sensor_pixels = 1024;
inline constexpr int adc_bits = 14;
inline constexpr unsigned max_count = (1U << adc_bits) - 1;
inline constexpr uint32_t min_exposure_us = 10;
// The stream has the ADC's bits at the top of the word.
inline constexpr unsigned stream_shift = 16 - adc_bits;
// 95 % of full scale: the device's correction moves clipped pixels away from the very top.
inline constexpr unsigned saturated_count = max_count * 95 / 100;

namespace field {
inline constexpr Field<int> averages{"sts-averages"};
}  // namespace field

// What the factory stored. The polynomials take unbinned pixels and 14-bit counts, and are empty
// if the device has none.
struct FactoryCalibration {
  std::string serial;
  Numbers wavelengths;
  Numbers nonlinearity;
};

struct Options {
  // Spectra without the STS's own corrections.
  bool raw = false;
  // Scans that it averages into a line.
  unsigned averages = 1;
  // Its lamp-enable pin.
  bool lamp = false;
};

struct Settings {
  Options options;
  // 2 to this power of neighbouring pixels become one.
  unsigned binning = 0;
  size_t offset_x = 0;
  size_t width = sensor_pixels;
  uint32_t exposure_us = 0;
  Trigger trigger = Trigger::free_run;
  double line_rate_hz = 0;
  double line_advance_um = 0;

  // These throw, with the reason, at what the STS cannot do.
  static Settings from(const Request& request, const Options& options = {});
  void set_exposure(double wanted_us);

  ExposureRange exposure_range() const;
  size_t pixels() const { return sensor_pixels >> binning; }
  StreamFormat format(const FactoryCalibration& calibration) const;
};

}  // namespace linescan::sts
