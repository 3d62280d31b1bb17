// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sts/sts_device.h"

#include <algorithm>

#include "core/bytes.h"
#include "core/log.h"
#include "hal/device_kinds.h"
#include "hal/sts/spectrometer.h"
#include "hal/usb/bulk_link.h"
#include "hal/waiter.h"

namespace linescan::sts {
namespace {

using namespace std::chrono_literals;
using Seconds = Waiter::Seconds;

uint64_t to_ns(Clock::duration duration) {
  return static_cast<uint64_t>(std::max<int64_t>(duration / 1ns, 0));
}

// The STS takes a spectrum only when asked, so read() asks. Nothing queues up, and only a reader
// that misses a slot of the line rate loses a line.
class StsDevice final : public Device {
 public:
  StsDevice(std::unique_ptr<Spectrometer> spectrometer, const Options& options)
      : spectrometer_(std::move(spectrometer)), settings_{options} {}

  StreamFormat configure(const Request& request) override {
    settings_ = Settings::from(request, settings_.options);
    LINESCAN_LOG(device, info, "Plan: STS, ", settings_.width, " of ", settings_.pixels(),
                 " pixels from ", settings_.offset_x, ", exposure ", settings_.exposure_us,
                 " us, line rate ", settings_.line_rate_hz, " Hz, trigger ",
                 name_of(settings_.trigger));
    return settings_.format(spectrometer_->calibration());
  }

  void start() override { started_ = Clock::now(); }

  Status read(const Lines& out) override {
    try {
      std::span<const uint8_t> spectrum;
      for (; spectrum.empty(); ++line_number_) {
        if (!spectrometer_->is_acquiring())
          begin_line();
        spectrum = spectrometer_->await_spectrum();
        if (!spectrum.empty())
          deliver(spectrum, out);
      }
      return Status::line;
    } catch (const Cancelled&) {
      return Status::cancelled;
    }
  }

  // Its times are the host's already, so the readout and the link must not pass for drift.
  Clock::time_point arrival() const override { return exposure_end_; }

  void set_cancelled(bool cancelled) override {
    spectrometer_->set_cancelled(cancelled);
    waiter_.set_cancelled(cancelled);
  }

  void set_exposure(const Exposures& exposure_us) override {
    settings_.set_exposure(exposure_us[0]);
  }

  ExposureRange exposure_range() const override { return settings_.exposure_range(); }

  void trigger() override { waiter_.trigger(); }
  bool is_live() const override { return true; }
  size_t buffered_lines() const override { return 1; }

 private:
  void begin_line() {
    throw_if_cancelled();
    spectrometer_->prepare(settings_);
    do {
      spectrometer_->refresh_temperature();
    } while (!wait_for_turn());
    line_exposure_us_ = settings_.exposure_us;
    requested_ = Clock::now();
    spectrometer_->request_spectrum();
  }

  void throw_if_cancelled() const {
    if (waiter_.is_cancelled())
      throw Cancelled();
  }

  // False if the line is not due before the temperature is.
  bool wait_for_turn() {
    if (settings_.trigger == Trigger::software && waiter_.take_trigger(temperature_interval))
      return true;
    const bool is_due =
        settings_.trigger != Trigger::software && (settings_.line_rate_hz <= 0 || wait_for_slot());
    throw_if_cancelled();
    return is_due;
  }

  // Line n belongs between n and n + 1 periods after the first. Slots that have passed are lost.
  bool wait_for_slot() {
    const Clock::time_point now = Clock::now();
    if (!first_slot_)
      first_slot_ = now;
    const double elapsed_s = Seconds(now - *first_slot_).count();
    if (const auto slot = static_cast<uint64_t>(elapsed_s * settings_.line_rate_hz);
        slot > line_number_) {
      LINESCAN_LOG(sts, warning, "Lost lines ", line_number_, " to ", slot - 1,
                   ": their time has passed");
      line_number_ = slot;
    }
    const Seconds until_due(line_number_ / settings_.line_rate_hz - elapsed_s);
    waiter_.sleep(std::min<Seconds>(until_due, temperature_interval));
    return until_due <= temperature_interval;
  }

  void deliver(std::span<const uint8_t> spectrum, const Lines& out) {
    const std::span<uint16_t> row = out.row<uint16_t>(0);
    const uint8_t* bytes = &spectrum[2 * settings_.offset_x];
    unsigned highest = 0;
    for (uint16_t& level : row) {
      const unsigned count = std::min(load_little_endian<unsigned>(bytes, 2), max_count);
      level = static_cast<uint16_t>(count << stream_shift);
      highest = std::max(highest, count);
      bytes += 2;
    }

    // The device has no clock, so the time of an edge is reckoned back from the spectrum's arrival.
    const auto exposed = std::chrono::microseconds(line_exposure_us_) * settings_.options.averages;
    const Clock::time_point began = settings_.trigger == Trigger::external
                                        ? std::max(requested_, Clock::now() - exposed)
                                        : requested_;
    exposure_end_ = began + exposed;
    LineRecord record;
    record.line_number = line_number_;
    record.exposure_us.fill(line_exposure_us_);
    record.flags = highest >= saturated_count ? LineRecord::saturated : 0;
    record.temperature_c = spectrometer_->temperature_c();
    record.pts_ns = to_ns(began - started_);
    record.device_time_ns = record.pts_ns;
    record.duration_ns = to_ns(exposed);
    // In whole nanoseconds, the period of an absurdly low rate would overflow.
    if (settings_.line_rate_hz > 0)
      record.duration_ns = static_cast<uint64_t>(std::min(1e9 / settings_.line_rate_hz, 1e18));
    out.records[0] = record;
  }

  std::unique_ptr<Spectrometer> spectrometer_;
  Settings settings_;
  Clock::time_point started_;
  std::optional<Clock::time_point> first_slot_;

  // The line that is being taken.
  uint64_t line_number_ = 0;
  uint32_t line_exposure_us_ = 0;
  Clock::time_point requested_;
  Clock::time_point exposure_end_;

  Waiter waiter_;
};

// A spectrum is 33 packets.
constexpr size_t spectrum_transfers = 36;
constexpr size_t control_transfers = 4;

// No short packet ends a reply, so a transfer of more than one packet could wait for ever.
std::unique_ptr<ByteLink> open_channel(const std::shared_ptr<Connection>& connection,
                                       uint8_t number, size_t transfers) {
  const BulkLink::Layout layout{
      .out_endpoint = number,
      .in = {static_cast<uint8_t>(LIBUSB_ENDPOINT_IN | number), packet_bytes},
      .transfers = transfers,
      .buffer_bytes = 16384};
  return std::make_unique<BulkLink>(connection, layout);
}

std::unique_ptr<Spectrometer> connect(const PluggedDevice& device, const WarningHandler& warn) {
  const auto connection = std::make_shared<Connection>(device, Connection::Quirks{});
  auto spectra = open_channel(connection, 1, spectrum_transfers);
  auto control = open_channel(connection, 2, control_transfers);
  return std::make_unique<Spectrometer>(std::move(spectra), std::move(control), warn);
}

// Asks each device, and notes the answers. One that cannot be asked might be the one, so its
// failure is thrown unless another is.
std::unique_ptr<Spectrometer> ask_for_serial(const std::string& serial,
                                             std::span<PluggedDevice> candidates,
                                             const WarningHandler& warn) {
  std::exception_ptr failure;
  for (PluggedDevice& device : candidates) {
    try {
      auto spectrometer = connect(device, warn);
      device.serial = spectrometer->calibration().serial;
      if (device.serial == serial)
        return spectrometer;
    } catch (const Error& error) {
      LINESCAN_LOG(sts, debug, "Could not ask for a serial number: ", error.what());
      failure = std::current_exception();
    }
  }
  if (failure)
    std::rethrow_exception(failure);
  return nullptr;
}

}  // namespace

std::unique_ptr<Device> open(const std::string& serial, const DeviceOptions& options,
                             const WarningHandler& warn) {
  std::vector<PluggedDevice> candidates = list_usb_devices("sts", usb_ids);
  const auto is_named = [&](const PluggedDevice& device) { return device.serial == serial; };
  std::unique_ptr<Spectrometer> spectrometer;
  if (!serial.empty() && std::none_of(candidates.begin(), candidates.end(), is_named))
    spectrometer = ask_for_serial(serial, candidates, warn);
  if (!spectrometer)
    spectrometer = connect(choose_device(candidates, "sts", serial), warn);
  return std::make_unique<StsDevice>(std::move(spectrometer), options.sts);
}

std::vector<FoundDevice> list() {
  std::vector<FoundDevice> found;
  for (const PluggedDevice& device : list_usb_devices("sts", usb_ids)) {
    found.push_back(device.found_as("Ocean STS spectrometer"));
    found.back().may_be_colour = false;
    found.back().max_width = sensor_pixels;
  }
  return found;
}

}  // namespace linescan::sts
