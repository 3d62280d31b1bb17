// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sts/settings.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.h"
#include "hal/sensors/plan.h"

namespace linescan::sts {
namespace {

// Some drivers go to 85 s, and others say that the device does not.
constexpr double max_exposure_us = 10e6;
constexpr double default_exposure_us = 10e3;
constexpr unsigned max_averages = 5000;
constexpr double unbinned_pitch_um = 7.8;
// The time between exposures at each binning, at best. The data sheet gives 13 ms and under 4 ms
// for the ends, behind a high-speed hub; between them it is taken to follow the pixel count.
constexpr std::array readout_us{13000.0, 7570.0, 4860.0, 3500.0};

void refuse_what_it_lacks(const Request& request, const Options& options) {
  if (request.sensor != "elis-1024") {
    refuse(text("The STS has an ELIS-1024 inside, not the sensor \"", request.sensor, "\"."),
           "Use sensor=elis-1024.");
  }
  const bool rereads = request.mode == Mode::ndro || request.mode == Mode::adaptive ||
                       request.mode == Mode::ramp || request.reads > 1;
  if (rereads) {
    refuse(
        "The STS has no command for non-destructive readout (NDRO), which `reads` and the modes "
        "ndro, adaptive and ramp need.",
        "Use mode=standard, with sts-averages to lower the noise, or an ELIS-1024 on a bridge.");
  }
  if (request.mode != Mode::standard) {
    refuse("The STS's firmware clocks the sensor itself, and has no dpr or extended mode.",
           "Use mode=standard.");
  }
  if (request.pixel_rate_hz != 0)
    refuse("The STS's firmware sets the pixel rate itself.", "Leave pixel-rate at 0.");
  if (request.overscan || !request.cell_layout.empty())
    refuse("The STS sends its active pixels only.", "Leave overscan and cell-layout unset.");
  if (request.trigger == Trigger::encoder)
    refuse("The STS has no encoder input.", "Use trigger=free-run, external or software.");
  if (request.trigger != Trigger::free_run && request.line_rate_hz != 0)
    refuse("On the STS, the trigger alone decides when a line is taken.", "Leave line-rate at 0.");
  if (options.averages < 1 || options.averages > max_averages)
    refuse(text("The STS averages 1 to ", max_averages, " scans."), "Use sts-averages=1.");
}

unsigned binning_for(unsigned resolution) {
  for (unsigned binning = 0; binning < readout_us.size(); ++binning) {
    if (resolution == 0 || resolution == sensor_pixels >> binning)
      return binning;
  }
  refuse(text("The STS has no resolution of ", resolution, "."), "Use 1024, 512, 256 or 128.");
}

// The coefficients of p(scale * x + shift), by Horner's rule.
Numbers substituted(const Numbers& polynomial, double scale, double shift) {
  Numbers result(polynomial.size());
  for (size_t term = polynomial.size(); term-- > 0;) {
    for (size_t power = result.size() - 1; power > 0; --power)
      result[power] = result[power] * shift + result[power - 1] * scale;
    result[0] = result[0] * shift + polynomial[term];
  }
  return result;
}

// A binned pixel has the mean wavelength of its members.
Numbers column_wavelengths(const Numbers& by_pixel, size_t members, size_t first_column) {
  Numbers mean(by_pixel.size());
  for (size_t member = 0; member < members; ++member) {
    const Numbers one = substituted(by_pixel, members, first_column * members + member);
    for (size_t power = 0; power < mean.size(); ++power)
      mean[power] += one[power] / members;
  }
  return mean;
}

}  // namespace

Settings Settings::from(const Request& request, const Options& options) {
  refuse_what_it_lacks(request, options);
  Settings settings{.options = options,
                    .binning = binning_for(request.resolution),
                    .offset_x = request.offset_x,
                    .trigger = request.trigger,
                    .line_rate_hz = request.line_rate_hz,
                    .line_advance_um = request.line_advance_um};
  settings.width = choose_region({0, settings.pixels()}, request).count;
  settings.set_exposure(request.exposure_us[0]);
  return settings;
}

ExposureRange Settings::exposure_range() const {
  if (line_rate_hz <= 0)
    return {min_exposure_us, max_exposure_us};
  const double fitting_us =
      std::floor((1e6 / line_rate_hz - readout_us[binning]) / options.averages);
  return {min_exposure_us, std::min(fitting_us, max_exposure_us)};
}

void Settings::set_exposure(double wanted_us) {
  const double fitting_us = exposure_range().max_us;
  // Left to itself, it leaves half of the spare time for a host that is slower than the best.
  if (wanted_us == 0)
    wanted_us = std::clamp<double>(fitting_us / 2, min_exposure_us, default_exposure_us);
  if (!(wanted_us >= min_exposure_us && wanted_us <= max_exposure_us)) {
    refuse(text("The STS exposes for 10 us to 10 s, not ", wanted_us, " us."),
           text("Use exposure-time=", wanted_us > max_exposure_us ? "10000000" : "10", "."));
  }
  const auto whole_us = static_cast<uint32_t>(std::lround(wanted_us));
  if (whole_us > fitting_us) {
    const double limit_hz =
        1e6 / (static_cast<double>(whole_us) * options.averages + readout_us[binning]);
    // Three digits, rounded down so that the advice works.
    const double step = std::pow(10, std::floor(std::log10(limit_hz)) - 2);
    refuse(text("At ", whole_us, " us and ", pixels(), " pixels the STS gives at most ", limit_hz,
                " lines a second, not ", line_rate_hz, "."),
           text("Use line-rate=", (std::ceil(limit_hz / step) - 1) * step,
                " or less, a shorter exposure or a lower resolution."));
  }
  exposure_us = whole_us;
}

StreamFormat Settings::format(const FactoryCalibration& calibration) const {
  namespace common = linescan::field;
  const size_t members = size_t{1} << binning;
  Description description;
  description.set(common::sensor, "elis-1024");
  description.set(common::mode, "standard");
  description.set(common::resolution, static_cast<int>(pixels()));
  description.set(common::adc_bits, adc_bits);
  description.set(common::saturation, saturated_count << stream_shift);
  description.set(common::exposure_time, {static_cast<double>(exposure_us)});
  description.set(common::reads, 1);
  description.set(common::pixel_pitch, unbinned_pitch_um * members);
  description.set(common::offset_x, static_cast<int>(offset_x));
  description.set(common::sts_spectrum, options.raw ? "raw" : "corrected");
  description.set(field::averages, static_cast<int>(options.averages));
  if (line_advance_um != 0)
    description.set(common::line_advance, line_advance_um);
  if (!calibration.serial.empty())
    description.set(common::serial, calibration.serial);
  if (!calibration.wavelengths.empty()) {
    description.set(common::wavelengths,
                    column_wavelengths(calibration.wavelengths, members, offset_x));
  }
  if (!calibration.nonlinearity.empty()) {
    description.set(common::nonlinearity,
                    substituted(calibration.nonlinearity, 1.0 / (1U << stream_shift), 0));
  }
  return {{PixelFormat::gray16, width}, description, line_rate_hz};
}

}  // namespace linescan::sts
