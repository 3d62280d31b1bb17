// SPDX-License-Identifier: LGPL-2.1-or-later
// Chunk data: what a camera appends to a frame, for the frame as a whole or for each of its lines.
#pragma once

#include <span>
#include <vector>

#include "hal/genicam/setup.h"

namespace linescan::genicam {

// Each is empty if the frame does not tell.
struct LineChunks {
  // Since the frame's first line.
  std::optional<uint64_t> delay_ns;
  // As the camera's counter has it.
  std::optional<int64_t> encoder;
  std::optional<double> exposure_us;
};

// Calls use the camera's features, and so must not overlap with the camera's own.
class Chunks {
 public:
  // With `turn_on`, asks the camera for those that records can hold, if it has any.
  Chunks(Camera& camera, bool turn_on);
  // Turns off what it turned on. The camera must have stopped.
  void restore();

  bool has_encoder() const { return encoder_ != nullptr; }
  bool is_by_line() const { return line_selector_ != nullptr; }
  int encoder_bits() const { return encoder_bits_; }

  // The frame's bytes without the chunks behind its pixels.
  std::span<const std::byte> pixels_of(ArvBuffer* buffer) const;
  // Empty unless the frame tells how many of its rows are valid.
  std::optional<size_t> rows_of(ArvBuffer* buffer) const;
  // Where there is one count for the whole frame.
  std::optional<int64_t> encoder_of(ArvBuffer* buffer) const;
  // One for each line. Of values for the whole frame, only the exposure goes beyond the first.
  void read(ArvBuffer* buffer, const Setup& setup, std::span<LineChunks> lines) const;

 private:
  void turn_on();
  bool attach(ArvBuffer* buffer) const;

  Camera& camera_;
  bool mode_was_off_ = false;
  std::string old_selector_;
  std::vector<std::string> turned_on_;

  // Null where the camera has none.
  ArvGcInteger* line_selector_ = nullptr;
  ArvGcInteger* timestamp_ = nullptr;
  ArvGcInteger* encoder_ = nullptr;
  ArvGcInteger* height_ = nullptr;
  ArvGcFloat* exposure_ = nullptr;
  int encoder_bits_ = 64;
  double tick_ns_ = 1;
};

}  // namespace linescan::genicam
