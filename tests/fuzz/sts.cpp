// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sts/protocol.h"
#include "tests/fuzz/target.h"

namespace linescan::fuzz {
namespace {

void parse_sts(std::string_view input) {
  const std::span bytes(reinterpret_cast<const uint8_t*>(input.data()), input.size());
  const size_t piece = 1 + input.size() % 131;
  sts::ReplyParser parser;
  for (size_t at = 0; at < bytes.size(); at += piece) {
    parser.feed(bytes.subspan(at, std::min(piece, bytes.size() - at)));
    while (const auto reply = parser.next()) {
      require(reply->data.size() < input.size(), "a reply holds only bytes that came");
      require(!sts::error_text(reply->error).empty(), "every error has words");
      require(!reply->as_byte() || !reply->as_float(), "data has one type");
    }
  }
}

// A reply without a checksum.
std::string sts_reply(uint32_t immediate_bytes, uint32_t payload_bytes) {
  std::string reply(64 + payload_bytes, '\0');
  put_number(reply, 0, 0x1100c0c1);
  put_number(reply, 4, 1);
  put_number(reply, 8, 0x00101100);
  put_number(reply, 23, immediate_bytes);
  put_number(reply, 40, payload_bytes + 20);
  put_number(reply, 60 + payload_bytes, 0xc2c3c4c5);
  return reply;
}

Seeds sts_seeds() {
  const auto with_md5 = sts::encode(sts::Type::get_temperature, 0, 1);
  return {sts_reply(4, 0) + sts_reply(0, 256) + sts_reply(1, 0),
          sts_reply(0, 20) + sts_reply(16, 0),
          {with_md5.begin(), with_md5.end()}};
}

}  // namespace

const Target sts_target{"sts", parse_sts, sts_seeds};

}  // namespace linescan::fuzz
