// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/camera/packing.h"

namespace linescan::emulator {
namespace {

using enum WireFormat::Packing;

constexpr WireFormat all_wire_formats[] = {{"Mono8", 0x01080001, 8, word, "YY"},
                                           {"Mono10", 0x01100003, 10, word, "YY"},
                                           {"Mono12", 0x01100005, 12, word, "YY"},
                                           {"Mono14", 0x01100025, 14, word, "YY"},
                                           {"Mono16", 0x01100007, 16, word, "YY"},
                                           {"Mono10p", 0x010A0046, 10, bit_stream, "YY"},
                                           {"Mono12p", 0x010C0047, 12, bit_stream, "YY"},
                                           {"Mono10Packed", 0x010C0004, 10, gige, "YY"},
                                           {"Mono12Packed", 0x010C0006, 12, gige, "YY"},
                                           // No driver of ours reads it.
                                           {"YUV422_8", 0x02100032, 8, word, "YYYY"},
                                           {"RGB8", 0x02180014, 8, word, "RGBRGB"},
                                           {"RGB10", 0x02300018, 10, word, "RGBRGB"},
                                           {"RGB12", 0x0230001A, 12, word, "RGBRGB"},
                                           {"RGB16", 0x02300033, 16, word, "RGBRGB"},
                                           {"BGR8", 0x02180015, 8, word, "BGRBGR"},
                                           {"BGR10", 0x02300019, 10, word, "BGRBGR"},
                                           {"BGR12", 0x0230001B, 12, word, "BGRBGR"},
                                           {"BGR16", 0x0230004B, 16, word, "BGRBGR"},
                                           {"RGB10p32", 0x0220001D, 10, three_in_32, "RGBRGB"},
                                           {"RGB8_Planar", 0x02180021, 8, planes, "RGB"},
                                           {"RGB10_Planar", 0x02300022, 10, planes, "RGB"},
                                           {"RGB12_Planar", 0x02300023, 12, planes, "RGB"},
                                           {"RGB16_Planar", 0x02300024, 16, planes, "RGB"},
                                           {"BiColorRGBG8", 0x021000A5, 8, word, "RGBG"},
                                           {"BiColorBGRG8", 0x021000A6, 8, word, "BGRG"},
                                           {"BayerGR8", 0x01080008, 8, word, "GR", "BG"}};

class Packer {
 public:
  Packer(const WireFormat& format, size_t padding) : format_(format), padding_(padding) {}

  // `colors` are the samples of two pixels.
  void add_row(std::span<const uint16_t> line, std::string_view colors) {
    const size_t channels = format_.is_color() ? 4 : 1;
    const size_t each = colors.size() / 2;
    for (size_t index = 0; index < line.size() / channels * each; ++index) {
      const size_t channel = std::string_view("RGBY").find(colors[index % colors.size()]) % 3;
      add(line[index / each * channels + channel] >> (16 - format_.bits));
    }
    if (padding_ > 0) {
      end_byte();
      bytes_.insert(bytes_.end(), padding_, 0xa5);
    }
  }

  std::vector<uint8_t> take() {
    end_byte();
    return std::move(bytes_);
  }

 private:
  void add(unsigned code) {
    const int low_bits = format_.bits - 8;
    const unsigned low = code & ((1U << low_bits) - 1);
    if (format_.packing == gige && samples_ % 2 == 0) {
      put(code >> low_bits, 8);
      put(low, 4);
    } else if (format_.packing == gige) {
      put(low, 4);
      put(code >> low_bits, 8);
    } else if (format_.packing == three_in_32) {
      put(code, samples_ % 3 == 2 ? 12 : 10);
    } else {
      put(code, format_.packing == bit_stream || format_.bits == 8 ? format_.bits : 16);
    }
    ++samples_;
  }

  // Lowest bit first.
  void put(unsigned value, int bits) {
    held_ |= value << held_bits_;
    for (held_bits_ += bits; held_bits_ >= 8; held_bits_ -= 8, held_ >>= 8)
      bytes_.push_back(static_cast<uint8_t>(held_));
  }

  void end_byte() {
    put(0, (8 - held_bits_) % 8);
    samples_ = 0;
  }

  const WireFormat& format_;
  size_t padding_;
  std::vector<uint8_t> bytes_;
  size_t samples_ = 0;
  unsigned held_ = 0;
  int held_bits_ = 0;
};

}  // namespace

std::span<const WireFormat> wire_formats() {
  return all_wire_formats;
}

std::vector<uint8_t> pack_frame(const WireFormat& format, std::span<const uint16_t> lines,
                                size_t width, size_t padding) {
  Packer packer(format, padding);
  const size_t samples = width * (format.is_color() ? 4 : 1);
  const auto add_lines = [&](std::string_view row) {
    for (size_t first = 0; first < lines.size(); first += samples) {
      packer.add_row(lines.subspan(first, samples), row);
      if (!format.second_row.empty())
        packer.add_row(lines.subspan(first, samples), format.second_row);
    }
  };
  if (format.packing == planes) {
    for (const char* const plane : {"RR", "GG", "BB"})
      add_lines(plane);
  } else {
    add_lines(format.row);
  }
  return packer.take();
}

}  // namespace linescan::emulator
