// SPDX-License-Identifier: LGPL-2.1-or-later
// GigE Vision's stream protocol, with packets lost on demand. Aravis's server has a sender of its
// own, but that knows neither chunks nor short frames, and loses packets only at random.
#pragma once

#include <random>
#include <span>

#include "hal/genicam/aravis.h"
#include "tests/emulator/camera/camera_settings.h"

namespace linescan::emulator {

class FrameSender {
 public:
  struct Header {
    uint64_t ticks = 0;
    uint16_t payload_type = 0;
    uint32_t format = 0;
    size_t width = 0;
    // Of a full frame, as the length of a short one is not known when it begins.
    size_t height = 0;
    size_t offset_x = 0;
  };

  // To where the host has asked, in packets of its chosen size.
  FrameSender(const CameraSettings& settings, ArvFakeCamera* memory);

  // The frame that is being sent.
  uint64_t frame() const { return frame_; }
  // Sends the whole packets of `payload` that have not gone yet.
  void send_part(const Header& header, std::span<const uint8_t> payload);
  void send_rest(const Header& header, std::span<const uint8_t> payload, size_t rows);

 private:
  enum Content : uint8_t { leader = 1, trailer = 2, data = 3 };

  void send(Content content, std::span<const uint8_t> body);

  const CameraSettings& settings_;
  genicam::Owned<GSocket> socket_;
  size_t body_bytes_ = 0;
  std::mt19937 random_;
  std::vector<uint8_t> packet_;
  uint64_t frame_ = 0;
  uint32_t packets_ = 0;
};

}  // namespace linescan::emulator
