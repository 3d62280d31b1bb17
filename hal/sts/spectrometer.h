// SPDX-License-Identifier: LGPL-2.1-or-later
// The conversation with an STS.
#pragma once

#include "hal/sts/channel.h"
#include "hal/sts/settings.h"

namespace linescan::sts {

// Spectra, and the settings that belong to their channel, use one pair of endpoints. That pair is
// deaf during an acquisition, even one that an earlier user left, so all else uses the other.
class Spectrometer {
 public:
  // Reads the calibration.
  Spectrometer(std::unique_ptr<ByteLink> spectra, std::unique_ptr<ByteLink> control,
               WarningHandler warn);
  // Ends a wait for a trigger and turns the lamp off. Nothing can end a long exposure.
  ~Spectrometer();

  const Calibration& calibration() const { return calibration_; }
  // Of the detector's board. NaN if the device does not tell.
  float read_temperature_c();

  // Waits out and discards earlier acquisitions, and sets whatever is not yet set. Like
  // await_spectrum(), it may throw Cancelled and be called again.
  void prepare(const Settings& settings);
  void request_spectrum(const Settings& settings);
  bool is_acquiring() const { return acquiring_; }
  // Two bytes a pixel, valid until the next call. Empty if the spectrum was damaged.
  std::span<const uint8_t> await_spectrum();

  void set_cancelled(bool cancelled);

 private:
  void greet();
  void leave_idle();
  Numbers read_polynomial(Type count_type, Type coefficient_type);
  void clear_spectra_channel();
  void set_all(const Settings& settings);

  Channel spectra_;
  Channel control_;
  WarningHandler warn_;
  Calibration calibration_;

  // Nothing but answers to new requests will come on the spectra channel.
  bool is_clear_ = false;
  std::optional<Settings> applied_;
  bool acquiring_ = false;
  size_t spectrum_bytes_ = 0;
  Clock::time_point deadline_;
  int damaged_in_a_row_ = 0;
};

}  // namespace linescan::sts
