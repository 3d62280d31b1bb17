// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/stream_devices.h"

#include <algorithm>
#include <utility>

#include "tests/emulator/event_log.h"

namespace linescan::emulator {
namespace {

using namespace std::chrono_literals;

constexpr uint8_t in_endpoint = 0x81;
constexpr uint8_t out_endpoint = 0x02;

// A USB controller with a small FIFO between it and the model.
class StreamDevice : public UsbDevice {
 public:
  StreamDevice(Identity identity, size_t fifo_bytes, std::unique_ptr<StreamModel> model)
      : identity_(std::move(identity)), model_(std::move(model)), fifo_(fifo_bytes) {}

  const Identity& identity() const override { return identity_; }
  uint64_t progress() const override { return bytes_sent_; }

 protected:
  StreamModel& model() { return *model_; }
  size_t held() const { return end_ - start_; }
  void discard_held() { start_ = end_ = 0; }
  Clock::duration since_last_packet() const { return Clock::now() - last_packet_; }

  void top_up(size_t wanted) {
    if (held() >= wanted)
      return;
    std::copy(fifo_.begin() + start_, fifo_.begin() + end_, fifo_.begin());
    end_ -= std::exchange(start_, 0);
    end_ += model_->send(std::span(fifo_).subspan(end_));
  }

  size_t take(std::span<uint8_t> room) {
    const size_t count = std::min(room.size(), held());
    std::copy_n(fifo_.begin() + start_, count, room.begin());
    start_ += count;
    bytes_sent_ += count;
    last_packet_ = Clock::now();
    return count;
  }

 private:
  Identity identity_;
  std::unique_ptr<StreamModel> model_;
  Bytes fifo_;
  size_t start_ = 0;
  size_t end_ = 0;
  uint64_t bytes_sent_ = 0;
  Clock::time_point last_packet_;
};

class BulkDevice final : public StreamDevice {
 public:
  using StreamDevice::StreamDevice;

  void receive(uint8_t /*endpoint*/, std::span<const uint8_t> bytes) override {
    model().receive(bytes);
  }

  // When the data pauses, a short or empty packet ends the host's transfer.
  std::optional<Packet> send(uint8_t /*endpoint*/, std::span<uint8_t> room) override {
    top_up(room.size());
    const bool must_flush = (held() > 0 || transfer_is_open_) && since_last_packet() >= 2ms;
    if (held() < room.size() && !must_flush)
      return std::nullopt;
    const size_t size = take(room);
    transfer_is_open_ = size == room.size();
    return Packet{size, size > 0};
  }

 private:
  bool transfer_is_open_ = false;
};

class FtdiDevice final : public StreamDevice {
 public:
  using StreamDevice::StreamDevice;

  std::optional<Bytes> vendor_request(const Setup& setup) override {
    if (setup.request == write_eeprom || setup.request == erase_eeprom)
      complain("The host tried to change the FTDI chip's EEPROM.");
    if (setup.request > set_bit_mode)
      return std::nullopt;
    if ((setup.index & 0xFFU) > channel_a)
      return Bytes{};

    if (setup.request == reset) {
      if (setup.value != data_for_host)
        from_host_.clear();
      if (setup.value != data_from_host)
        discard_held();
    } else if (setup.request == set_latency) {
      latency_ = std::chrono::milliseconds(std::max(setup.value & 0xFF, 1));
    } else if (setup.request == set_bit_mode) {
      is_fifo_ = setup.value >> 8 == synchronous_fifo;
      receive(out_endpoint, {});
    }
    return Bytes{};
  }

  // Outside FIFO mode the chip gives the logic behind it no clock, so nothing passes.
  void receive(uint8_t endpoint, std::span<const uint8_t> bytes) override {
    if (endpoint != out_endpoint)
      return;
    from_host_.insert(from_host_.end(), bytes.begin(), bytes.end());
    if (is_fifo_ && !from_host_.empty())
      model().receive(std::exchange(from_host_, {}));
  }

  // Two status bytes lead every packet, and go out alone when the latency timer runs out.
  std::optional<Packet> send(uint8_t endpoint, std::span<uint8_t> room) override {
    if (endpoint != in_endpoint)
      return std::nullopt;
    const std::span<uint8_t> payload = room.subspan(2);
    if (is_fifo_)
      top_up(payload.size());
    if (held() < payload.size() && since_last_packet() < latency_)
      return std::nullopt;
    room[0] = identity().high_speed ? 0x32 : 0x31;
    room[1] = 0x60;
    const size_t size = take(payload);
    return Packet{2 + size, size > 0};
  }

 private:
  static constexpr uint8_t reset = 0x00;
  static constexpr uint8_t set_latency = 0x09;
  static constexpr uint8_t set_bit_mode = 0x0B;
  static constexpr uint8_t write_eeprom = 0x91;
  static constexpr uint8_t erase_eeprom = 0x92;
  static constexpr unsigned channel_a = 1;
  static constexpr unsigned data_from_host = 1;
  static constexpr unsigned data_for_host = 2;
  static constexpr int synchronous_fifo = 0x40;

  Bytes from_host_;
  Clock::duration latency_ = 16ms;
  bool is_fifo_ = false;
};

}  // namespace

std::unique_ptr<UsbDevice> make_ftdi_device(Identity identity, FtdiChip chip,
                                            std::unique_ptr<StreamModel> model) {
  const bool is_dual = chip == FtdiChip::ft2232h;
  identity.vendor_id = 0x0403;
  identity.product_id = is_dual ? 0x6010 : 0x6014;
  identity.release = is_dual ? 0x0700 : 0x0900;
  identity.interfaces = {{{in_endpoint}, {out_endpoint}}};
  if (is_dual)
    identity.interfaces.push_back({{0x83}, {0x04}});
  return std::make_unique<FtdiDevice>(std::move(identity), is_dual ? 4096 : 1024, std::move(model));
}

std::unique_ptr<UsbDevice> make_bulk_device(Identity identity, std::unique_ptr<StreamModel> model) {
  identity.release = 0x0100;
  identity.interfaces = {{{in_endpoint}, {out_endpoint}}};
  return std::make_unique<BulkDevice>(std::move(identity), 4096, std::move(model));
}

}  // namespace linescan::emulator
