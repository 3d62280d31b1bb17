// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sts/open_sts.h"

#include "hal/sts/sts_device.h"
#include "hal/usb/bulk_link.h"

namespace linescan {
namespace {

// A spectrum is 33 packets.
constexpr size_t spectrum_transfers = 36;
constexpr size_t control_transfers = 4;

// No short packet ends a reply, so a transfer of more than one packet could wait for ever.
std::unique_ptr<ByteLink> open_channel(const std::shared_ptr<Connection>& connection,
                                       uint8_t number, size_t transfers) {
  const BulkLink::Layout layout{
      .out_endpoint = number,
      .in = {static_cast<uint8_t>(LIBUSB_ENDPOINT_IN | number), sts::packet_bytes},
      .transfers = transfers,
      .buffer_bytes = 16384};
  return std::make_unique<BulkLink>(connection, layout);
}

std::unique_ptr<sts::Spectrometer> connect(const PluggedDevice& device,
                                           const WarningHandler& warn) {
  const auto connection = std::make_shared<Connection>(device, Connection::KernelDriver::respect);
  auto spectra = open_channel(connection, 1, spectrum_transfers);
  auto control = open_channel(connection, 2, control_transfers);
  return std::make_unique<sts::Spectrometer>(std::move(spectra), std::move(control), warn);
}

// Asks each device, and notes the answers. One that cannot be asked might be the one, so its
// failure is thrown unless another is.
std::unique_ptr<sts::Spectrometer> ask_for_serial(const std::string& serial,
                                                  std::span<PluggedDevice> candidates,
                                                  const WarningHandler& warn) {
  std::exception_ptr failure;
  for (PluggedDevice& device : candidates) {
    try {
      auto spectrometer = connect(device, warn);
      device.serial = spectrometer->calibration().serial;
      if (device.serial == serial)
        return spectrometer;
    } catch (const Error&) {
      failure = std::current_exception();
    }
  }
  if (failure)
    std::rethrow_exception(failure);
  return nullptr;
}

}  // namespace

std::unique_ptr<Device> open_sts(const DeviceName& name, const WarningHandler& warn) {
  std::vector<PluggedDevice> candidates = list_candidates(name);
  const auto is_named = [&](const PluggedDevice& device) { return device.serial == name.serial; };
  if (!name.serial.empty() && std::none_of(candidates.begin(), candidates.end(), is_named)) {
    if (auto spectrometer = ask_for_serial(name.serial, candidates, warn))
      return make_sts_device(std::move(spectrometer));
  }
  return make_sts_device(connect(choose_device(name, candidates), warn));
}

}  // namespace linescan
