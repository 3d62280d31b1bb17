// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bus.h"

#include <linux/usb/ch9.h>

#include <array>
#include <cerrno>

#include "core/text.h"

namespace linescan::emulator {

bool Bus::has_endpoint(uint8_t address) const {
  for (const auto& endpoints : identity().interfaces) {
    for (const Endpoint& endpoint : endpoints) {
      if (endpoint.address == address)
        return true;
    }
  }
  return false;
}

void Bus::control(const Setup& setup, Transfer& transfer) {
  log_.add(text("control ", hex(setup.request_type, 2), ' ', hex(setup.request, 2), ' ',
                hex(setup.value, 4), ' ', hex(setup.index, 4)));
  const auto answer = (setup.request_type & USB_TYPE_MASK) == USB_TYPE_STANDARD
                          ? answer_standard_request(identity(), setup)
                          : device_.vendor_request(setup);
  transfer.status = answer ? 0 : -EPIPE;
  if (answer) {
    transfer.data = *answer;
    transfer.data.resize(std::min(answer->size(), transfer.length));
  }
}

void Bus::write(std::span<const uint8_t> bytes, Transfer& transfer) {
  if (faults_.deaf)
    return;
  device_.receive(transfer.endpoint, bytes);
  transfer.status = 0;
}

void Bus::read(Transfer& transfer, Clock::time_point until) {
  std::array<uint8_t, 512> memory{};
  const std::span room(memory.data(), identity().packet_bytes());
  do {
    transfer.status = failure(transfer.endpoint);
    if ((transfer.endpoint & USB_DIR_IN) == 0)
      return;
    const auto size = transfer.status ? std::nullopt : next_packet(transfer.endpoint, room);
    if (!size)
      return;
    if (transfer.data.size() + *size > transfer.length) {
      transfer.status = -EOVERFLOW;
      return;
    }
    transfer.data.reserve(transfer.length);
    transfer.data.insert(transfer.data.end(), room.data(), room.data() + *size);
    if (*size < room.size() || transfer.data.size() == transfer.length)
      transfer.status = 0;
  } while (!transfer.status && Clock::now() < until);
}

void Bus::clear_halt(uint8_t endpoint) {
  log_.add(text("clear-halt ", hex(endpoint, 2)));
  halted_.erase(endpoint);
}

bool Bus::is_due(std::optional<uint64_t>& fault, const char* name) {
  if (!fault || device_.progress() < *fault)
    return false;
  log_.add(text("fault ", name));
  fault.reset();
  return true;
}

std::optional<int> Bus::failure(uint8_t endpoint) {
  if (is_due(faults_.unplug_after, "unplug"))
    unplug();
  if (unplugged_)
    return -ESHUTDOWN;
  if (is_due(faults_.stall_after, "stall"))
    halted_.insert(endpoint);
  if (halted_.contains(endpoint))
    return -EPIPE;
  if (is_due(faults_.bus_error_after, "bus-error"))
    return -EPROTO;
  if (is_due(faults_.babble_after, "babble"))
    return -EOVERFLOW;
  return std::nullopt;
}

std::optional<size_t> Bus::next_packet(uint8_t endpoint, std::span<uint8_t> room) {
  const uint64_t before = device_.progress();
  if (faults_.silent_after && before >= *faults_.silent_after)
    return std::nullopt;
  const std::optional<Packet> packet = device_.send(endpoint, room);
  if (!packet)
    return std::nullopt;
  if (packet->has_data && is_due(faults_.damage_after, "damage"))
    room[packet->size - 1] ^= 0x10;
  if (packet->has_data && is_due(faults_.short_after, "short"))
    return packet->size / 2;
  return packet->size;
}

}  // namespace linescan::emulator
