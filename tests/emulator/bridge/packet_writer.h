// SPDX-License-Identifier: LGPL-2.1-or-later
// The emulated bridge's way to the host: packets, through a small buffer and a link of finite
// speed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace linescan::emulator {

// Written apart from the driver's, so that each checks the other.
uint32_t bridge_checksum(std::span<const uint8_t> bytes);

// Bytes 0 to 29 of a packet.
class PacketHeader {
 public:
  explicit PacketHeader(char kind) : bytes_{'L', 'S', 'B', static_cast<uint8_t>(kind)} {}

  PacketHeader& put(size_t offset, size_t size, uint64_t number);
  std::span<const uint8_t> bytes() const { return bytes_; }

 private:
  std::array<uint8_t, 30> bytes_;
};

// The buffer is only accounted for: bytes that have found room in it can be taken at once.
class PacketWriter {
 public:
  PacketWriter(size_t buffer_bytes, double link_bytes_per_tick)
      : ticks_per_byte_(1 / link_bytes_per_tick),
        buffer_ticks_(static_cast<double>(buffer_bytes) * ticks_per_byte_) {}

  // The time starts again from 0.
  void restart();
  // The link carries nothing from one tick to another.
  void block(uint64_t from, uint64_t until);

  void open_line(uint64_t tick, const PacketHeader& header, size_t words);
  // A line must be open.
  void add_samples(uint64_t tick, std::span<const uint16_t> samples);
  void cut_line(uint64_t tick);
  bool is_line_open() const { return words_left_ > 0; }
  uint32_t dropped_lines() const { return dropped_lines_; }

  void write_status(uint64_t tick, const PacketHeader& header);

  size_t waiting_bytes() const { return written() - taken_; }
  size_t take(std::span<uint8_t> room);

 private:
  enum class Outcome : uint16_t { whole, overrun, cut };

  size_t written() const { return bytes_.size() - 2 * words_left_; }
  bool has_room(uint64_t tick, size_t bytes) const;
  void occupy(uint64_t tick, size_t bytes);
  void append_word(uint16_t word);
  void begin_packet(uint64_t tick, const PacketHeader& header, size_t words);
  void end_packet(uint64_t tick, Outcome outcome);

  const double ticks_per_byte_;
  const double buffer_ticks_;
  // In ticks: when the link will have emptied the buffer, and when it may next take a byte.
  double empty_at_ = 0;
  double blocked_until_ = 0;

  // Ends in filling for the samples that an open line still lacks.
  std::vector<uint8_t> bytes_;
  size_t taken_ = 0;
  size_t packet_start_ = 0;
  size_t words_left_ = 0;
  uint32_t dropped_lines_ = 0;
};

}  // namespace linescan::emulator
