// SPDX-License-Identifier: LGPL-2.1-or-later
#include <algorithm>
#include <cstring>

#include "core/lscan/crc32c.h"
#include "core/lscan/decoder.h"
#include "core/lscan/encoder.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::lscan;
using linescan::test::thrown_by;

namespace {

using Data = std::vector<std::byte>;

void add(Data& data, Bytes more) {
  data.insert(data.end(), more.begin(), more.end());
}

Data joined(std::initializer_list<Bytes> parts) {
  Data data;
  for (const Bytes part : parts)
    add(data, part);
  return data;
}

Data make_header(uint8_t version, uint32_t payload_bytes) {
  Data header(header_bytes);
  std::memcpy(header.data(), "\x89LSCAN_L", 8);
  header[6] = std::byte{version};
  std::memcpy(&header[8], &payload_bytes, 4);
  const uint32_t crc = crc32c(Bytes(header).first(16));
  std::memcpy(&header[16], &crc, 4);
  return header;
}

// Every byte of line n is n, and the description tells whether n is below 1000.
struct Sender : PacketSink {
  void add_packet(PacketType, Bytes head, const ConstLines& rows, uint64_t) override {
    starts.push_back(data.size());
    add(data, head);
    for (size_t y = 0; y < rows.rows(); ++y)
      add(data, rows.row(y));
  }

  void send(uint64_t first, size_t count, size_t height, double rate_hz = 0, size_t width = 3) {
    Format format{{{PixelFormat::gray8, width}, {}, rate_hz}};
    format.stream.description.set(field::mode, first < 1000 ? "early" : "late");
    encoder.set_format(format);
    for (uint64_t line = first; line < first + count;) {
      LineBlock block(format.stream.line, height);
      for (size_t y = 0; y < height; ++y, ++line) {
        block.lines().records[y].line_number = line;
        std::memset(block.lines().row(y).data(), static_cast<uint8_t>(line), width);
      }
      encoder.encode(block.lines(), {}, *this);
    }
  }

  Data finish() {
    encoder.finish(*this);
    return data;
  }

  Encoder encoder;
  Data data;
  std::vector<size_t> starts;
};

// Checks each line against its number and its description.
struct Receiver : DecoderListener {
  explicit Receiver(Bytes data, size_t piece = SIZE_MAX) {
    Decoder decoder(*this);
    for (; !data.empty(); data = data.subspan(std::min(piece, data.size()))) {
      decoder.append(data.first(std::min(piece, data.size())));
      while (decoder.step()) {
      }
    }
    before_close = lines.size();
    decoder.close();
    while (decoder.step()) {
    }
    ended = decoder.finish();
  }

  void set_format(const Format& next) override { stream = next.stream; }
  void interrupt(uint64_t count) override { lost += count; }
  void add_lines(const LinesPayload& payload) override {
    for (size_t y = 0; y < payload.head.rows; ++y) {
      const uint64_t line = lines.emplace_back(payload.record(y).line_number);
      const Bytes row = payload.pixels.subspan(y * stream.line.width, stream.line.width);
      all_true = all_true &&
                 stream.description.get(field::mode) == (line < 1000 ? "early" : "late") &&
                 Data(row.begin(), row.end()) == Data(row.size(), static_cast<std::byte>(line));
    }
  }

  bool is_sound() const {
    return all_true &&
           std::adjacent_find(lines.begin(), lines.end(), std::greater_equal()) == lines.end();
  }

  StreamFormat stream;
  std::vector<uint64_t> lines;
  size_t before_close = 0;
  uint64_t lost = 0;
  bool ended = false;
  bool all_true = true;
};

// At 20 Hz: 12 lines in frames of 6, then 8 single lines under another description.
Data two_part_stream() {
  Sender sender;
  sender.send(988, 12, 6, 20);
  sender.send(1000, 8, 1, 20);
  return sender.finish();
}

}  // namespace

GST_START_TEST(input_may_come_in_any_pieces) {
  for (const size_t piece : {1, 19, 20, 21, 1316}) {
    const Receiver got(two_part_stream(), piece);
    fail_unless(got.is_sound() && got.ended && got.lost == 0 && got.before_close == 20);
  }
}
GST_END_TEST

GST_START_TEST(damage_at_any_byte_costs_little_and_is_counted) {
  const Data whole = two_part_stream();
  const Bytes bytes(whole);
  const size_t end_packet_bytes = header_bytes + 8;
  for (size_t at = 0; at < whole.size() - end_packet_bytes; ++at) {
    Data flipped = whole;
    flipped[at] ^= static_cast<std::byte>(1 << at % 8);
    const size_t gap = std::min<size_t>(1 + at % 150, whole.size() - end_packet_bytes - at);
    for (const Data& damaged : {flipped, joined({bytes.first(at), bytes.subspan(at + gap)}),
                                joined({bytes.first(at), bytes.first(9), bytes.subspan(at)})}) {
      const Receiver got(damaged, 64 + at % 64);
      // Two packets of 0.1 s at most, which is 4 lines.
      fail_unless(got.is_sound() && got.ended && got.lines.size() + got.lost == 20 && got.lost <= 4,
                  "At byte %zu: %zu lines, %zu lost", at, got.lines.size(), size_t{got.lost});
    }
  }
}
GST_END_TEST

GST_START_TEST(a_late_join_recovers_within_a_large_frame) {
  // The most lines that may go missing after the join: 0.2 s, or 128 with no rate.
  for (const auto& [rate_hz, most] : {std::pair(100.0, 20), std::pair(0.0, 128)}) {
    Sender sender;
    sender.send(0, 1000, 1000, rate_hz);
    const Data whole = sender.finish();
    for (size_t line = 1; line < 800; line += 37) {
      const Receiver got(Bytes(whole).subspan(whole.size() * line / 1000));
      fail_unless(got.is_sound() && got.lines.size() + got.lost == 1000);
      fail_unless(got.lines.front() == got.lost && got.lost <= line + most);
    }
  }
}
GST_END_TEST

GST_START_TEST(a_cut_off_end_is_noticed) {
  const Data whole = two_part_stream();
  for (size_t size = header_bytes; size < whole.size(); size += 7) {
    const Receiver got(Bytes(whole).first(size));
    fail_unless(got.is_sound() && !got.ended && got.lines.size() + got.lost <= 20);
  }
  const Receiver got(Bytes(whole).first(whole.size() - header_bytes - 8 - 1));
  fail_unless(got.lines.size() == 19 && got.lost == 1);
}
GST_END_TEST

GST_START_TEST(a_damaged_length_causes_no_wait) {
  Sender sender;
  sender.send(0, 10, 1);
  Data data = sender.finish();
  data[sender.starts[3] + 10] = std::byte{0xF0};
  fail_unless_equals_uint64(Receiver(data).before_close, 9);
}
GST_END_TEST

GST_START_TEST(packets_inside_pixels_stay_pixels) {
  const Data inner = two_part_stream();
  Sender sender;
  sender.send(0, 2, 1, 0, inner.size());
  LineBlock trap({PixelFormat::gray8, inner.size()}, 1);
  std::copy(inner.begin(), inner.end(), trap.lines().data);
  sender.encoder.encode(trap.lines(), {}, sender);
  sender.send(3, 2, 1, 0, inner.size());
  Data data = sender.finish();
  data[sender.starts[3] + header_bytes] ^= std::byte{1};
  const Receiver got(data, 1);
  fail_unless(got.is_sound() && got.lost == 1 && got.lines == std::vector<uint64_t>({0, 1, 3, 4}));
}
GST_END_TEST

GST_START_TEST(repeats_are_dropped_and_new_streams_are_not) {
  Sender sender;
  sender.send(0, 10, 1);
  const Data whole = sender.finish();
  const Bytes head = Bytes(whole).first(sender.starts[7]);
  const Receiver repeated(joined({head, Bytes(whole).subspan(sender.starts[3])}));
  fail_unless(repeated.is_sound() && repeated.lines.size() == 10 && repeated.lost == 0);
  const Receiver restarted(joined({head, whole, whole}));
  fail_unless(restarted.all_true && restarted.lines.size() == 26 && restarted.lost == 0);
}
GST_END_TEST

// Checking each of these payloads would take 3 TB of checksums, and the test's time limit.
GST_START_TEST(a_flood_of_false_headers_takes_linear_time) {
  const Data header = make_header(1, (8 << 20) + 1);
  Data data;
  while (data.size() < size_t{16} << 20)
    add(data, header);
  add(data, Data(size_t{9} << 20));
  add(data, two_part_stream());
  const Receiver got(data, 4096);
  fail_unless(got.is_sound() && got.lines.size() == 20);
}
GST_END_TEST

GST_START_TEST(what_cannot_be_read_is_refused) {
  const auto refusal = [](const Data& data) { return thrown_by([&] { Receiver{data}; }); };
  assert_contains(refusal({}), "empty");
  assert_contains(refusal(Data(5000, std::byte{0x89})), "not an .lscan stream");
  assert_contains(refusal(make_header(2, 0)), "version 2");
  assert_contains(refusal(joined({two_part_stream(), make_header(2, 0)})), "version 2");
  assert_contains(refusal(make_header(1, 0xFFFFFFFF)), "the limit is 33554432");

  PacketParser endless;
  endless.append(Data(max_payload_bytes + 100));
  assert_contains(thrown_by([&] { endless.next(); }), "not an .lscan stream");

  Data format;
  write_format({{{PixelFormat::gray8, max_width + 1}}}, format);
  assert_contains(refusal(format), "Use a width from 1 to 1048576");
  const uint32_t crc = write_format({{{PixelFormat::gray16, 65536}}}, format);
  const auto refusal_of = [&](LinesHead head, size_t width) {
    Data lines;
    head.format_crc = crc;
    const LineBlock block({PixelFormat::gray16, width}, 1);
    write_lines(head, block.lines(), lines);
    return refusal(joined({format, lines, block.lines().row(0)}));
  };
  assert_contains(refusal_of({.block_rows = 1 << 20, .rows = 1}, 65536), "too large");
  assert_contains(refusal_of({.block_rows = 1, .rows = 1}, 8), "16 bytes for 1 rows");
  assert_contains(refusal_of({.block_rows = 9, .rows = 9}, 8), "too short");
  assert_contains(refusal_of({.block_rows = 2, .first_row = ~0U, .rows = 1}, 8), "outside");
}
GST_END_TEST

LINESCAN_SUITE(lscan) {
  tcase_add_test(tests, input_may_come_in_any_pieces);
  tcase_add_test(tests, damage_at_any_byte_costs_little_and_is_counted);
  tcase_add_test(tests, a_late_join_recovers_within_a_large_frame);
  tcase_add_test(tests, a_cut_off_end_is_noticed);
  tcase_add_test(tests, a_damaged_length_causes_no_wait);
  tcase_add_test(tests, packets_inside_pixels_stay_pixels);
  tcase_add_test(tests, repeats_are_dropped_and_new_streams_are_not);
  tcase_add_test(tests, a_flood_of_false_headers_takes_linear_time);
  tcase_add_test(tests, what_cannot_be_read_is_refused);
}
