// SPDX-License-Identifier: LGPL-2.1-or-later
// The device's side of the STS's message format.
#pragma once

#include <span>

#include "tests/emulator/descriptors.h"

namespace linescan::emulator {

enum class StsError : uint16_t {
  none = 0,
  bad_protocol = 1,
  unknown_type = 2,
  bad_checksum = 3,
  too_big = 4,
  bad_length = 5,
  bad_value = 6,
  not_ready = 7,
  unknown_checksum = 8,
  nothing_stored = 12,
};

struct StsRequest {
  uint32_t type = 0;
  uint32_t regarding = 0;
  uint16_t version = 0;
  bool wants_ack = false;
  bool has_md5 = false;
  Bytes data;
  // What is wrong with its form.
  StsError error = StsError::none;
};

struct StsAnswer {
  StsError error = StsError::none;
  // Absent for a command.
  std::optional<Bytes> data;
};

uint32_t little_endian(std::span<const uint8_t> bytes);

// Removes the first request from `input`, if all of it has come.
std::optional<StsRequest> take_request(Bytes& input);

// Empty if the request goes unanswered. Old firmware sends version 0, says that the request's is
// deprecated, and neither echoes the tag nor adds a checksum.
Bytes build_reply(const StsRequest& request, const StsAnswer& answer, bool old_firmware);

}  // namespace linescan::emulator
