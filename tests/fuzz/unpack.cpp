// SPDX-License-Identifier: LGPL-2.1-or-later
#include <algorithm>

#include "core/import/frame_layout.h"
#include "core/import/unpacker.h"
#include "tests/fuzz/target.h"

namespace linescan::fuzz {
namespace {

// One byte each: the format, the width, the rows, the bytes of a row by the caps, the stride and
// the bits. The rest is a buffer.
constexpr size_t unpack_header = 6;

void unpack_buffer(std::string_view input) try {
  const auto setting = [&](size_t index) -> size_t { return number_at(input, index, 1); };
  const RawFormat& format = raw_formats()[setting(0) % raw_formats().size()];
  // A copy of its own, so that the sanitizer sees both ends.
  const auto rest = std::as_bytes(std::span(input)).subspan(std::min(unpack_header, input.size()));
  const std::vector<std::byte> buffer(rest.begin(), rest.end());

  FrameLayout layout(format, {1 + setting(1), 1 + setting(2) % 8, setting(3)}, 0, setting(4));
  Host host;
  layout.learn_size(buffer.size(), host);
  const RawFrame frame{std::span(buffer).first(layout.pixel_bytes(buffer.size())), layout.rows(),
                       layout.stride()};
  const int bits = static_cast<int>(setting(5) % 17);
  Unpacker plain(format, layout.width(), {bits, false});
  Unpacker inverting(format, layout.width(), {bits, true});
  const size_t lines = plain.whole_lines(frame);
  require(buffer.size() < layout.frame_bytes() || lines == frame.rows / plain.rows_per_line(),
          "a whole frame gives all its lines");

  std::vector<std::byte> line(plain.output().bytes());
  std::vector<std::byte> inverse(line.size());
  for (size_t index = 0; index < lines; ++index) {
    plain.unpack(frame, index, line);
    inverting.unpack(frame, index, inverse);
    require(!plain.has_excess_bits(frame, index) || plain.changes_levels(),
            "a full word has no bits too many");
    // Green is never a mean, and the top bit always counts.
    const size_t top = plain.output().sample_bytes() * (format.is_color() ? 2 : 1) - 1;
    require(((line[top] ^ inverse[top]) >> 7) == std::byte{1}, "inverting flips a sample");
  }
} catch (const Error&) {
  // The settings do not fit each other.
}

Seeds unpack_seeds() {
  Seeds seeds;
  for (size_t format = 0; format < raw_formats().size(); ++format) {
    seeds.push_back({static_cast<char>(format), 36, 1, 0, 0, 0});
    seeds.back().append(600, '\x5A');
  }
  return seeds;
}

}  // namespace

const Target unpack_target{"unpack", unpack_buffer, unpack_seeds};

}  // namespace linescan::fuzz
