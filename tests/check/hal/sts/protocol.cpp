// SPDX-License-Identifier: LGPL-2.1-or-later
// The STS driver without USB. tests/pipelines/test_sts.py has it talk to the emulated device.
#include "hal/sts/protocol.h"

#include <algorithm>
#include <deque>

#include "hal/sts/channel.h"
#include "hal/sts/settings.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::sts;
using linescan::test::thrown_by;
using Bytes = std::vector<uint8_t>;

static Bytes from_hex(std::string_view digits) {
  Bytes bytes;
  for (size_t i = 0; i < digits.size(); i += 2)
    bytes.push_back(16 * g_ascii_xdigit_value(digits[i]) + g_ascii_xdigit_value(digits[i + 1]));
  return bytes;
}

static Bytes encoded(Type type, uint32_t argument) {
  const auto message = encode(type, argument, 0);
  return {message.begin(), message.end()};
}

// The reply "S12286" to get_serial, without a checksum.
static Bytes serial_reply() {
  return from_hex(
      "c1c00011010000000001000000000000"
      "00000000000000065331323238360000"
      "00000000000000001400000000000000"
      "000000000000000000000000c5c4c3c2");
}

// The same with a payload of 7s.
static Bytes payload_reply(size_t length) {
  Bytes reply = serial_reply();
  reply[23] = 0;
  reply[40] = (length + 20) % 256;
  reply[41] = (length + 20) / 256;
  reply.insert(reply.begin() + 44, length, 7);
  return reply;
}

static std::vector<Reply> parsed(const std::vector<Bytes>& pieces, size_t step) {
  Bytes all;
  for (const Bytes& piece : pieces)
    all.insert(all.end(), piece.begin(), piece.end());
  ReplyParser parser;
  std::vector<Reply> replies;
  for (size_t i = 0; i < all.size(); i += step) {
    parser.feed(std::span(all).subspan(i, std::min(step, all.size() - i)));
    while (auto reply = parser.next())
      replies.push_back(*reply);
  }
  return replies;
}

GST_START_TEST(requests_have_the_known_layout) {
  // The checksum is md5sum's.
  fail_unless(encoded(Type::get_serial, 0) == from_hex("c1c00011000000000001000000000000"
                                                       "00000000000001000000000000000000"
                                                       "000000000000000014000000d96ba812"
                                                       "1ca9bb7f9364490ea86d93dcc5c4c3c2"));
  Bytes header = encoded(Type::set_integration_time, 100000);
  header.resize(44);
  fail_unless(header == from_hex("c1c00011040000001000110000000000"
                                 "0000000000000104a086010000000000"
                                 "000000000000000014000000"));
}
GST_END_TEST

GST_START_TEST(harmful_types_cannot_be_encoded) {
  for (const uint32_t type :
       {0x00000001, 0x00000210, 0x00000310, 0x000008F0, 0x000FFF00, 0x00110295, 0x00180111,
        0x00181111, 0x00182010, 0x00182011, 0x00182013, 0x00183111, 0x00186010})
    assert_contains(thrown_by([&] { encode(static_cast<Type>(type), 0, 0); }), "allow-list");
}
GST_END_TEST

GST_START_TEST(replies_are_found_among_junk_however_they_are_cut) {
  Bytes truncated = payload_reply(256);
  truncated.resize(200);
  for (const size_t step : {1, 7, 64, 10000}) {
    const auto replies =
        parsed({Bytes(99, 0xC1), serial_reply(), truncated, payload_reply(2048)}, step);
    fail_unless_equals_int(replies.size(), 2);
    fail_unless(replies[0].data == from_hex("533132323836") && replies[0].type == 0x100);
    fail_unless(replies[1].data == Bytes(2048, 7));
  }
}
GST_END_TEST

GST_START_TEST(padding_is_not_damage) {
  ReplyParser parser;
  parser.feed(payload_reply(20));
  fail_unless(parser.next().has_value());
  parser.feed(Bytes(44));
  fail_if(parser.next() || parser.has_leftovers());
  parser.feed(Bytes(1));
  fail_unless(parser.has_leftovers());
}
GST_END_TEST

GST_START_TEST(malformed_replies_are_passed_over) {
  fail_unless_equals_int(parsed({payload_reply(4096)}, 64).size(), 1);
  fail_unless(parsed({payload_reply(4097)}, 64).empty());
  // Start, checksum, checksum type, immediate data beside a payload, length, footer.
  for (const auto& change :
       {std::pair{0, 0}, {22, 1}, {22, 2}, {23, 1}, {40, 19}, {43, 0xFF}, {127, 0}}) {
    Bytes reply = payload_reply(64);
    reply[change.first] = change.second;
    const auto replies = parsed({reply, serial_reply()}, 64);
    fail_unless(replies.size() == 1 && replies[0].data.size() == 6, "byte %d", change.first);
  }
}
GST_END_TEST

GST_START_TEST(a_checksum_catches_every_flipped_bit) {
  const Bytes whole = encoded(Type::set_integration_time, 12345);
  fail_unless_equals_int(parsed({whole}, 64).size(), 1);
  for (size_t bit = 0; bit < 8 * whole.size(); ++bit) {
    Bytes damaged = whole;
    damaged[bit / 8] ^= 1 << bit % 8;
    // That bit turns the checksum off, and leaves the content right.
    fail_unless(bit == size_t{22} * 8 || parsed({damaged}, 64).empty(), "bit %zu", bit);
  }
}
GST_END_TEST

namespace {

// Answers each write with the next of its replies.
class ScriptedLink final : public ByteLink {
 public:
  explicit ScriptedLink(std::deque<Bytes> replies) : replies_(std::move(replies)) {}

  void write(std::span<const uint8_t> /*bytes*/) override {
    fail_if(replies_.empty());
    pending_ = replies_.front();
    replies_.pop_front();
  }
  size_t read(std::span<uint8_t> into, std::chrono::milliseconds /*timeout*/) override {
    fail_if(pending_.empty());
    std::copy(pending_.begin(), pending_.end(), into.begin());
    return std::exchange(pending_, {}).size();
  }
  void end_reading() override {}
  void set_cancelled(bool /*cancelled*/) override {}
  double bytes_per_second() const override { return 1e6; }
  size_t buffer_bytes() const override { return 0; }
  std::string name() const override { return "sts"; }

 private:
  std::deque<Bytes> replies_;
  Bytes pending_;
};

}  // namespace

static Bytes changed(Bytes reply, size_t offset, uint8_t value) {
  reply[offset] = value;
  return reply;
}

static Bytes ask_serial(std::deque<Bytes> replies) {
  return Channel(std::make_unique<ScriptedLink>(std::move(replies))).ask(Type::get_serial).data;
}

GST_START_TEST(a_channel_takes_only_the_final_answer_to_its_request) {
  const Bytes other_type = changed(payload_reply(64), 8, 0x80);
  const Bytes deferred = changed(payload_reply(64), 6, 255);
  for (Bytes replies : {other_type, deferred}) {
    for (const uint8_t byte : serial_reply())
      replies.push_back(byte);
    fail_unless_equals_int(ask_serial({replies}).size(), 6);
  }
}
GST_END_TEST

GST_START_TEST(a_channel_repeats_a_damaged_request_and_reports_a_refusal) {
  const Bytes bad_checksum = changed(serial_reply(), 6, 3);
  fail_unless_equals_int(ask_serial({bad_checksum, serial_reply()}).size(), 6);
  assert_contains(thrown_by([&] { ask_serial({3, bad_checksum}); }), "damaged");
  assert_contains(thrown_by([] { ask_serial({changed(serial_reply(), 6, 13)}); }),
                  "refused to give its serial number (NACK, error 13: internal fault)");
  for (const uint8_t flags : {0x09, 0x11})
    assert_contains(thrown_by([&] { ask_serial({changed(serial_reply(), 4, flags)}); }), "refused");
}
GST_END_TEST

GST_START_TEST(polynomials_follow_the_columns_and_counts) {
  const Settings settings = Settings::from({.resolution = 512, .offset_x = 10});
  const StreamFormat format = settings.format({"", {300, 0.5, 0.001}, {1, -4e-6, 32e-11}});
  fail_unless_equals_int(format.line.width, 502);
  // Column x is the mean of pixels 2x + 20 and 2x + 21.
  const Numbers wavelengths = format.description.get(linescan::field::wavelengths).value();
  assert_near(wavelengths[0], 300 + 10.25 + 0.4205, 1e-9);
  assert_near(wavelengths[1], 1 + 0.082, 1e-12);
  assert_near(wavelengths[2], 0.004, 1e-15);
  const Numbers nonlinearity = format.description.get(linescan::field::nonlinearity).value();
  fail_unless(nonlinearity == (Numbers{1, -1e-6, 2e-11}));
}
GST_END_TEST

static void assert_refused(const Request& request, const char* part) {
  assert_contains(thrown_by([&] { Settings::from(request); }), part);
}

GST_START_TEST(what_it_lacks_is_refused_with_the_reason) {
  for (const Mode mode : {Mode::ndro, Mode::adaptive, Mode::ramp})
    assert_refused({.mode = mode}, "non-destructive");
  assert_refused({.reads = 2}, "non-destructive");
  assert_refused({.mode = Mode::dpr}, "mode=standard");
  assert_refused({.sensor = "kli-8023"}, "sensor=elis-1024");
  assert_refused({.resolution = 600}, "1024, 512, 256 or 128");
  assert_refused({.pixel_rate_hz = 1e6}, "pixel-rate");
  assert_refused({.overscan = true}, "active pixels only");
  assert_refused({.trigger = Trigger::encoder}, "no encoder");
  assert_refused({.line_rate_hz = 5, .trigger = Trigger::external}, "line-rate at 0");
  assert_contains(thrown_by([] { Settings::from({}, {.averages = 0}); }), "1 to 5000");
  assert_refused({.resolution = 128, .offset_x = 128}, "offset-x=127");
  assert_refused({.offset_x = 1000, .width = SIZE_MAX}, "width=24");
  assert_refused({.exposure_us = {9.9}}, "exposure-time=10.");
  assert_refused({.exposure_us = {NAN}}, "exposure-time=10.");
  assert_refused({.exposure_us = {10e6 + 1}}, "exposure-time=10000000.");
}
GST_END_TEST

GST_START_TEST(the_advised_line_rate_works) {
  // 7 ms of exposure and 13 ms of readout.
  assert_refused({.line_rate_hz = 51, .exposure_us = {7000}}, "at most 50 lines");
  assert_refused({.line_rate_hz = 51, .exposure_us = {7000}}, "line-rate=49.9 ");
  fail_unless_equals_int(Settings::from({.line_rate_hz = 50, .exposure_us = {7000}}).exposure_us,
                         7000);
  fail_unless_equals_int(Settings::from({.line_rate_hz = 50}).exposure_us, 3500);
  fail_unless_equals_int(Settings::from({}).exposure_us, 10000);
  fail_unless_equals_int(Settings::from({.resolution = 128, .line_rate_hz = 250}).width, 128);
}
GST_END_TEST

LINESCAN_SUITE(sts) {
  tcase_add_test(tests, requests_have_the_known_layout);
  tcase_add_test(tests, harmful_types_cannot_be_encoded);
  tcase_add_test(tests, replies_are_found_among_junk_however_they_are_cut);
  tcase_add_test(tests, padding_is_not_damage);
  tcase_add_test(tests, malformed_replies_are_passed_over);
  tcase_add_test(tests, a_checksum_catches_every_flipped_bit);
  tcase_add_test(tests, a_channel_takes_only_the_final_answer_to_its_request);
  tcase_add_test(tests, a_channel_repeats_a_damaged_request_and_reports_a_refusal);
  tcase_add_test(tests, polynomials_follow_the_columns_and_counts);
  tcase_add_test(tests, what_it_lacks_is_refused_with_the_reason);
  tcase_add_test(tests, the_advised_line_rate_works);
}
