// SPDX-License-Identifier: LGPL-2.1-or-later
// What the command line of scripts/with-camera can ask for.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "hal/request.h"
#include "hal/sim/settings.h"

namespace linescan::emulator {

// The IDs of the chunks. That of the pixels is not in the feature description.
enum ChunkId : uint32_t {
  pixel_chunk = 1,
  time_chunk,
  encoder_chunk,
  exposure_chunk,
  height_chunk
};

struct CameraSettings {
  enum class Chunks { line, frame, none };

  std::string serial = "LC000001";
  std::string log_path;
  std::vector<std::string> presets;
  Chunks chunks = Chunks::line;
  uint32_t tick_hz = 125'000'000;
  bool clock_stands = false;
  uint64_t first_id = 1;
  bool extended_ids = false;
  bool claims_resend = false;
  size_t padding = 0;
  uint64_t encoder_start = 0;

  Request request;
  sim::Settings sim;
  std::string payload_path;

  // Lines and frames count from 0, at each start.
  std::optional<uint64_t> lines;
  std::optional<uint64_t> pause_at_line;
  double pause_ms = 2500;
  std::optional<uint64_t> unplug_at_line;
  std::optional<uint64_t> reset_at_line;
  double packet_loss = 0;
  std::set<uint64_t> lost_frames;
  std::set<uint64_t> damaged_frames;
  std::set<uint64_t> headless_frames;
  std::set<uint64_t> short_frames;
  size_t short_lines = 5;
};

}  // namespace linescan::emulator
