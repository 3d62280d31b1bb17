// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/file.h"
#include "core/lscan/crc32c.h"
#include "core/lscan/decoder.h"
#include "core/lscan/encoder.h"
#include "tests/fuzz/target.h"

namespace linescan::fuzz {
namespace {

struct LscanChecker : lscan::DecoderListener {
  void set_format(const lscan::Format& format) override { line = format.stream.line; }
  void add_lines(const lscan::LinesPayload& lines) override {
    const lscan::LinesHead& head = lines.head;
    require(line.width > 0 && lines.pixels.size() == head.rows * line.bytes(),
            "the pixels are whole rows of the format");
    require(uint64_t{head.first_row} + head.rows + head.padding_rows <= head.block_rows,
            "the rows lie in their block");
    for (size_t row = 0; row < head.rows; ++row)
      lines.record(row);
  }
  void interrupt(uint64_t) override {}

  LineFormat line;
};

// Mutations would hardly ever get past the checksums, so these are made right again.
std::string with_lscan_checksums(std::string bytes) {
  uint32_t format_crc = 0;
  for (size_t at = 0; (at = bytes.find("\x89LSCAN", at)) != std::string::npos; ++at) {
    const size_t payload = at + lscan::header_bytes;
    if (payload > bytes.size())
      break;
    if (bytes[at + 7] == 'L')
      put_number(bytes, payload + 4, format_crc);
    const uint32_t crc = crc32c(bytes_of(bytes.substr(payload, number_at(bytes, at + 8, 4))));
    if (bytes[at + 7] == 'F')
      format_crc = crc;
    put_number(bytes, at + 12, crc);
    put_number(bytes, at + 16, crc32c(bytes_of(bytes.substr(at, 16))));
  }
  return bytes;
}

void decode_lscan(std::string_view bytes, size_t piece) {
  LscanChecker checker;
  lscan::Decoder decoder(checker);
  try {
    for (size_t at = 0; at < bytes.size(); at += piece) {
      decoder.append(bytes_of(bytes.substr(at, piece)));
      while (decoder.step()) {
      }
    }
    decoder.close();
    while (decoder.step()) {
    }
    decoder.finish();
  } catch (const Error&) {
    return;
  }
}

void parse_lscan(std::string_view input) {
  decode_lscan(input, 4096);
  decode_lscan(with_lscan_checksums(std::string(input)), 1 + input.size() % 97);
}

struct LscanCollector : lscan::PacketSink {
  void add_packet(lscan::PacketType, Bytes head, const ConstLines& rows, uint64_t) override {
    bytes.append(reinterpret_cast<const char*>(head.data()), head.size());
    bytes.append(rows.rows() * rows.format.bytes(), '\0');
  }

  std::string bytes;
};

Seeds lscan_seeds() {
  Seeds seeds;
  for (const PixelFormat pixels : {PixelFormat::gray16, PixelFormat::rgb8}) {
    lscan::Format format{{{pixels, 3}, {}, 1000}};
    format.stream.description.set(field::sensor, "elis-1024");
    LscanCollector collector;
    lscan::Encoder encoder;
    encoder.set_format(format);
    const LineBlock block(format.stream.line, 2);
    encoder.encode(block.lines(), {}, collector);
    encoder.encode(block.lines(), {}, collector);
    encoder.finish(collector);
    seeds.push_back(collector.bytes);
  }
  return seeds;
}

}  // namespace

const Target lscan_target{"lscan", parse_lscan, lscan_seeds};

}  // namespace linescan::fuzz
