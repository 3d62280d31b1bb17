// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/camera/frame_sender.h"

#include <algorithm>

#include "core/bytes.h"

namespace linescan::emulator {
namespace {

constexpr uint32_t packet_size_register = 0xd04;
constexpr size_t ip_and_udp_bytes = 28;

}  // namespace

FrameSender::FrameSender(const CameraSettings& settings, ArvFakeCamera* memory)
    : settings_(settings),
      socket_(g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP,
                           nullptr)),
      random_(settings.sim.seed) {
  const genicam::Owned<GSocketAddress> host(arv_fake_camera_get_stream_address(memory));
  uint32_t packet_bytes = 0;
  arv_fake_camera_read_register(memory, packet_size_register, &packet_bytes);
  packet_bytes = std::max(packet_bytes & 0xffff, 100U);
  // A socket that is not connected sends nothing.
  if (g_inet_address_get_is_loopback(
          g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(host.get()))))
    g_socket_connect(socket_.get(), host.get(), nullptr, nullptr);
  body_bytes_ = packet_bytes - ip_and_udp_bytes - (settings.extended_ids ? 20 : 8);
}

void FrameSender::send(Content content, std::span<const uint8_t> body) {
  const uint32_t number = packets_++;
  if (static_cast<double>(random_()) < settings_.packet_loss * 0x1p32 ||
      settings_.lost_frames.contains(frame_) ||
      (number == 0 && settings_.headless_frames.contains(frame_)) ||
      (number == 1 && settings_.damaged_frames.contains(frame_)))
    return;
  const uint64_t id = settings_.first_id + frame_;
  packet_.assign(2, 0);
  if (settings_.extended_ids) {
    append_big_endian(packet_, uint64_t{0x80U | content} << 24, 6);
    append_big_endian(packet_, id, 8);
    append_big_endian(packet_, number, 4);
  } else {
    append_big_endian(packet_, (id - 1) % 65535 + 1, 2);
    append_big_endian(packet_, uint32_t{content} << 24 | number, 4);
  }
  packet_.insert(packet_.end(), body.begin(), body.end());
  g_socket_send(socket_.get(), reinterpret_cast<const char*>(packet_.data()), packet_.size(),
                nullptr, nullptr);
}

void FrameSender::send_part(const Header& header, std::span<const uint8_t> payload) {
  if (packets_ == 0) {
    std::vector<uint8_t> body;
    append_big_endian(body, header.payload_type, 4);
    append_big_endian(body, header.ticks, 8);
    for (const size_t field : {size_t{header.format}, header.width, header.height, header.offset_x,
                               size_t{0}, settings_.padding << 16})
      append_big_endian(body, field, 4);
    send(leader, body);
  }
  while (packets_ * body_bytes_ <= payload.size())
    send(data, payload.subspan((packets_ - 1) * body_bytes_, body_bytes_));
}

void FrameSender::send_rest(const Header& header, std::span<const uint8_t> payload, size_t rows) {
  send_part(header, payload);
  if (const size_t sent = (packets_ - 1) * body_bytes_; sent < payload.size())
    send(data, payload.subspan(sent));
  std::vector<uint8_t> body;
  append_big_endian(body, header.payload_type, 4);
  append_big_endian(body, rows, 4);
  send(trailer, body);
  packets_ = 0;
  ++frame_;
}

}  // namespace linescan::emulator
