// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/packet_writer.h"

#include <algorithm>

namespace linescan::emulator {
namespace {

constexpr size_t packet_header_bytes = 32;
constexpr size_t packet_trailer_bytes = 6;

// Table n gives the remainder of a byte that n more bytes follow.
constexpr auto checksum_tables = [] {
  std::array<std::array<uint32_t, 256>, 8> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t remainder = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit)
        remainder = remainder >> 1 ^ (remainder & 1U) * 0x82F63B78U;
      table[byte] = remainder;
    }
  }
  return tables;
}();

}  // namespace

uint32_t bridge_checksum(std::span<const uint8_t> bytes) {
  uint32_t sum = UINT32_MAX;
  const auto& table = checksum_tables;
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    const uint8_t* const at = bytes.data();
    sum = table[3][at[4]] ^ table[2][at[5]] ^ table[1][at[6]] ^ table[0][at[7]] ^
          table[7][(at[0] ^ sum) & 0xFFU] ^ table[6][(at[1] ^ sum >> 8) & 0xFFU] ^
          table[5][(at[2] ^ sum >> 16) & 0xFFU] ^ table[4][at[3] ^ sum >> 24];
  }
  for (const uint8_t byte : bytes)
    sum = sum >> 8 ^ table[0][(byte ^ sum) & 0xFFU];
  return ~sum;
}

PacketHeader& PacketHeader::put(size_t offset, size_t size, uint64_t number) {
  for (size_t index = offset; index < offset + size; ++index, number >>= 8)
    bytes_.at(index) = static_cast<uint8_t>(number);
  return *this;
}

void PacketWriter::restart() {
  empty_at_ = blocked_until_ = 0;
  dropped_lines_ = 0;
}

void PacketWriter::block(uint64_t from, uint64_t until) {
  const double held = std::max(empty_at_ - std::max(static_cast<double>(from), blocked_until_), 0.);
  blocked_until_ = std::max(blocked_until_, static_cast<double>(until));
  empty_at_ = blocked_until_ + held;
}

void PacketWriter::open_line(uint64_t tick, const PacketHeader& header, size_t words) {
  if (!has_room(tick, packet_header_bytes)) {
    ++dropped_lines_;
    return;
  }
  begin_packet(tick, header, words);
  if (words == 0)
    end_packet(tick, Outcome::whole);
}

void PacketWriter::add_samples(uint64_t tick, std::span<const uint16_t> samples) {
  size_t count = std::min(samples.size(), words_left_);
  const size_t wanted = count;
  while (count > 0 && !has_room(tick, 2 * count))
    --count;
  if (count > 0)
    occupy(tick, 2 * count);
  uint8_t* at = bytes_.data() + written();
  words_left_ -= count;
  for (const uint16_t sample : samples.first(count)) {
    *at++ = static_cast<uint8_t>(sample);
    *at++ = static_cast<uint8_t>(sample >> 8);
  }
  if (count < wanted) {
    ++dropped_lines_;
    end_packet(tick, Outcome::overrun);
  } else if (words_left_ == 0) {
    end_packet(tick, Outcome::whole);
  }
}

void PacketWriter::cut_line(uint64_t tick) {
  if (is_line_open())
    end_packet(tick, Outcome::cut);
}

void PacketWriter::write_status(uint64_t tick, const PacketHeader& header) {
  begin_packet(tick, header, 0);
  end_packet(tick, Outcome::whole);
}

size_t PacketWriter::take(std::span<uint8_t> room) {
  const size_t count = std::min(room.size(), waiting_bytes());
  std::copy_n(bytes_.data() + taken_, count, room.data());
  taken_ += count;
  // An open packet stays, for its checksum.
  const size_t spent = is_line_open() ? std::min(taken_, packet_start_) : taken_;
  if (spent > 0 && 2 * spent >= bytes_.size()) {
    bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<ptrdiff_t>(spent));
    taken_ -= spent;
    packet_start_ -= std::min(spent, packet_start_);
  }
  return count;
}

bool PacketWriter::has_room(uint64_t tick, size_t bytes) const {
  const double draining_from = std::max(static_cast<double>(tick), blocked_until_);
  return empty_at_ - draining_from + static_cast<double>(bytes) * ticks_per_byte_ <= buffer_ticks_;
}

void PacketWriter::occupy(uint64_t tick, size_t bytes) {
  empty_at_ =
      std::max(empty_at_, static_cast<double>(tick)) + static_cast<double>(bytes) * ticks_per_byte_;
}

void PacketWriter::append_word(uint16_t word) {
  bytes_.push_back(static_cast<uint8_t>(word));
  bytes_.push_back(static_cast<uint8_t>(word >> 8));
}

void PacketWriter::begin_packet(uint64_t tick, const PacketHeader& header, size_t words) {
  occupy(tick, packet_header_bytes);
  packet_start_ = bytes_.size();
  bytes_.insert(bytes_.end(), header.bytes().begin(), header.bytes().end());
  append_word(static_cast<uint16_t>(words));
  bytes_.resize(bytes_.size() + 2 * words, 0xEE);
  words_left_ = words;
}

// Filling overfills the account, which keeps later lines out until the packet is complete.
void PacketWriter::end_packet(uint64_t tick, Outcome outcome) {
  occupy(tick, 2 * words_left_ + packet_trailer_bytes);
  words_left_ = 0;
  append_word(static_cast<uint16_t>(outcome));
  const uint32_t sum = bridge_checksum(std::span(bytes_).subspan(packet_start_));
  append_word(static_cast<uint16_t>(sum));
  append_word(static_cast<uint16_t>(sum >> 16));
}

}  // namespace linescan::emulator
