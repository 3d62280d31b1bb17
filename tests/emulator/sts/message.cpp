// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/sts/message.h"

#include <glib.h>

#include "tests/emulator/event_log.h"

namespace linescan::emulator {
namespace {

constexpr size_t header_size = 44;
constexpr size_t immediate_size = 16;
constexpr size_t md5_size = 16;
constexpr size_t tail_size = md5_size + 4;
constexpr size_t largest_payload = 4096;

enum Flag : uint16_t { response = 1, ack = 2, ack_wanted = 4, nack = 8, deprecated = 0x20 };

Bytes md5(std::span<const uint8_t> bytes) {
  const std::unique_ptr<GChecksum, decltype(&g_checksum_free)> sum(g_checksum_new(G_CHECKSUM_MD5),
                                                                   g_checksum_free);
  g_checksum_update(sum.get(), bytes.data(), std::ssize(bytes));
  Bytes digest(md5_size);
  gsize size = md5_size;
  g_checksum_get_digest(sum.get(), digest.data(), &size);
  return digest;
}

void append(Bytes& out, const Bytes& more) {
  for (const uint8_t byte : more)
    out.push_back(byte);
}

StsError fault_in(std::span<const uint8_t> message) {
  const auto body = message.first(message.size() - tail_size);
  if (hex(message.first(2)) != "c1c0" || hex(message.last(4)) != "c5c4c3c2")
    return StsError::bad_protocol;
  if (message[22] > 1)
    return StsError::unknown_checksum;
  if (message[22] == 1 && hex(md5(body)) != hex(message.subspan(body.size(), md5_size)))
    return StsError::bad_checksum;
  if (message[23] > immediate_size || (message[23] > 0 && body.size() > header_size))
    return StsError::bad_length;
  return StsError::none;
}

}  // namespace

uint32_t little_endian(std::span<const uint8_t> bytes) {
  uint32_t number = 0;
  for (size_t i = bytes.size(); i-- > 0;)
    number = number * 256 + bytes[i];
  return number;
}

std::optional<StsRequest> take_request(Bytes& input) {
  if (input.size() < header_size + tail_size)
    return std::nullopt;
  const std::span<const uint8_t> all = input;
  StsRequest request{.type = little_endian(all.subspan(8, 4)),
                     .regarding = little_endian(all.subspan(12, 4)),
                     .version = static_cast<uint16_t>(little_endian(all.subspan(2, 2))),
                     .wants_ack = (all[4] & ack_wanted) != 0,
                     .has_md5 = all[22] == 1};
  const size_t remaining = little_endian(all.subspan(40, 4));
  if (remaining < tail_size || remaining > largest_payload + tail_size) {
    request.error = remaining < tail_size ? StsError::bad_protocol : StsError::too_big;
    input.clear();
    return request;
  }
  if (all.size() < header_size + remaining)
    return std::nullopt;

  request.error = fault_in(all.first(header_size + remaining));
  if (request.error == StsError::none) {
    const auto data =
        all[23] > 0 ? all.subspan(24, all[23]) : all.subspan(header_size, remaining - tail_size);
    request.data.assign(data.begin(), data.end());
  }
  input.erase(input.begin(), input.begin() + header_size + remaining);
  return request;
}

Bytes build_reply(const StsRequest& request, const StsAnswer& answer, bool old_firmware) {
  const bool failed = answer.error != StsError::none;
  if (!failed && !answer.data && !request.wants_ack)
    return {};
  Bytes immediate = answer.data.value_or(Bytes());
  Bytes payload;
  if (immediate.size() > immediate_size)
    payload.swap(immediate);
  unsigned flags = response;
  if (failed || request.wants_ack)
    flags |= failed ? nack : ack;
  if (old_firmware || request.version < 0x1100)
    flags |= deprecated;
  const bool with_md5 = request.has_md5 && !old_firmware;

  Bytes out{0xC1, 0xC0};
  append_little_endian(out, old_firmware ? 0 : 0x1100, 2);
  append_little_endian(out, flags, 2);
  append_little_endian(out, static_cast<uint16_t>(answer.error), 2);
  append_little_endian(out, request.type, 4);
  append_little_endian(out, old_firmware ? 0 : request.regarding, 4);
  append(out, Bytes(6));
  out.push_back(with_md5 ? 1 : 0);
  out.push_back(immediate.size());
  immediate.resize(immediate_size);
  append(out, immediate);
  append_little_endian(out, payload.size() + tail_size, 4);
  append(out, payload);
  append(out, with_md5 ? md5(out) : Bytes(md5_size));
  append(out, {0xC5, 0xC4, 0xC3, 0xC2});
  return out;
}

}  // namespace linescan::emulator
