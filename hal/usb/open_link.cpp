// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/usb/open_link.h"

#include "hal/usb/bulk_link.h"

namespace linescan {
namespace {

// At high speed that is 2 MiB in flight, or 50 ms: an eighth of what Linux allows all programs.
constexpr size_t packets_per_transfer = 64;
constexpr size_t queued_transfers = 64;
constexpr double buffered_seconds = 0.8;
constexpr double max_buffer_bytes = 64e6;

namespace ftdi {
constexpr size_t status_bytes = 2;
constexpr uint16_t channel_a = 1;

constexpr uint8_t reset = 0x00;
constexpr uint16_t whole_port = 0;
constexpr uint16_t data_from_host = 1;
constexpr uint16_t data_for_host = 2;

constexpr uint8_t set_flow_control = 0x02;
constexpr uint16_t rts_cts = 0x0100;

// How long the chip keeps less than a packet, and how often it uses up a transfer when idle.
constexpr uint8_t set_latency = 0x09;
constexpr uint16_t latency_ms = 4;

constexpr uint8_t set_bit_mode = 0x0B;
constexpr uint16_t no_bit_mode = 0x00FF;
constexpr uint16_t synchronous_fifo = 0x40FF;
}  // namespace ftdi

// Uses the first endpoint of each direction.
std::unique_ptr<ByteLink> make_link(const std::shared_ptr<Connection>& connection,
                                    size_t status_bytes) {
  const auto first = [&](bool is_in) {
    return *std::find_if(connection->endpoints().begin(), connection->endpoints().end(),
                         [&](const auto& endpoint) { return endpoint.is_in() == is_in; });
  };
  const double buffer_bytes =
      std::min(connection->bytes_per_second() * buffered_seconds, max_buffer_bytes);
  const BulkLink::Layout layout{.out_endpoint = first(false).address,
                                .in = first(true),
                                .status_bytes = status_bytes,
                                .packets_per_transfer = packets_per_transfer,
                                .transfers = queued_transfers,
                                .buffer_bytes = static_cast<size_t>(buffer_bytes)};
  return std::make_unique<BulkLink>(connection, layout);
}

std::unique_ptr<ByteLink> open_ftdi(const PluggedDevice& device) {
  // Linux binds its serial driver to every such chip.
  const auto chip = std::make_shared<Connection>(device, Connection::KernelDriver::detach);
  chip->vendor_request(ftdi::reset, ftdi::whole_port, ftdi::channel_a);
  chip->vendor_request(ftdi::set_latency, ftdi::latency_ms, ftdi::channel_a);
  chip->vendor_request(ftdi::set_flow_control, 0, ftdi::rts_cts | ftdi::channel_a);
  chip->vendor_request(ftdi::set_bit_mode, ftdi::no_bit_mode, ftdi::channel_a);
  chip->vendor_request(ftdi::reset, ftdi::data_from_host, ftdi::channel_a);
  chip->vendor_request(ftdi::reset, ftdi::data_for_host, ftdi::channel_a);
  // The transfers have to be waiting before the FIFO starts, or its first blocks are lost.
  auto link = make_link(chip, ftdi::status_bytes);
  chip->vendor_request(ftdi::set_bit_mode, ftdi::synchronous_fifo, ftdi::channel_a);
  return link;
}

}  // namespace

std::unique_ptr<ByteLink> open_link(const DeviceName& name) {
  const std::vector<PluggedDevice> candidates = list_candidates(name);
  const PluggedDevice& device = choose_device(name, candidates);
  if (name.kind == DeviceName::Kind::ftdi)
    return open_ftdi(device);
  // A kernel driver on a plain device suggests a mistyped ID: it could be a disk.
  return make_link(std::make_shared<Connection>(device, Connection::KernelDriver::respect), 0);
}

}  // namespace linescan
