// SPDX-License-Identifier: LGPL-2.1-or-later
// Makes our lines of another source's frames.
#pragma once

#include <array>
#include <vector>

#include "core/import/raw_format.h"
#include "core/kernels/aligned_vector.h"
#include "core/kernels/unpack.h"
#include "core/lines.h"

namespace linescan {

struct RawFrame {
  struct Plane {
    size_t offset = 0;
    size_t stride = 0;
  };

  // They may end early, or go on beyond the pixels.
  std::span<const std::byte> bytes;
  // As the source counts them: dual-line Bayer has two a line.
  size_t rows = 0;
  // At least a row's bytes, or 0 for no padding at all, so that a row may start within a byte.
  size_t stride = 0;
  // One for each plane, in place of `stride`, unless they simply follow each other from byte 0.
  std::span<const Plane> planes;
};

class Unpacker {
 public:
  struct Options {
    // Those that count, at the bottom of each byte or word; 0 for the format's own.
    int bits = 0;
    // For a source in which brighter is lower.
    bool invert = false;
  };

  // Throws if the three do not fit together.
  Unpacker(const RawFormat& format, size_t width, Options options);

  // gray8 or rgb8 for 8 bits, and else gray16 or rgba16 with the bits at the top. Floats stay.
  LineFormat output() const { return output_; }
  int bits() const { return bits_; }
  size_t rows_per_line() const { return format_->rows_per_line(); }
  // Whether a sample's value differs from the one that it is stored as.
  bool changes_levels() const {
    return invert_ || bits_ != static_cast<int>(8 * output_.sample_bytes());
  }
  // Whether a row is a line of output() as it is.
  bool is_verbatim() const { return passes_.empty(); }

  // The lines, from the first, of which no byte is missing.
  size_t whole_lines(const RawFrame& frame) const { return whole_lines(frame, frame.bytes.size()); }
  // The same before the bytes are mapped.
  size_t whole_lines(const RawFrame& frame, size_t bytes) const;
  // `line` is one of those, and `out` has at least output().bytes(), aligned to a sample.
  void unpack(const RawFrame& frame, size_t line, std::span<std::byte> out);
  // Whether such a line has bits set above bits(), which unpack() drops. It is slow.
  bool has_excess_bits(const RawFrame& frame, size_t line) const;

 private:
  // Reads one row of the input. A sole pass gives the line, and several give a row of samples each.
  struct Pass {
    size_t plane = 0;
    size_t row = 0;
    // What it gives in the even and the odd columns.
    std::array<char, 2> colors{};
    // For rows that start at bit 0, 2, 4 and 6 of a byte.
    std::array<Shuffle, 4> shuffles;
  };

  void plan_passes();
  Pass& add_pass(const std::vector<size_t>& samples);
  Shuffle make_shuffle(const std::vector<size_t>& samples, size_t first_bit) const;
  size_t first_bit_of(const RawFrame& frame, size_t plane, size_t row) const;
  void run(const Pass& pass, const RawFrame& frame, size_t line, std::span<std::byte> out) const;
  std::span<std::byte> scratch_row(size_t index);

  const RawFormat* format_;
  int bits_;
  bool invert_;
  LineFormat output_;
  size_t row_bits_;
  std::vector<Pass> passes_;
  AlignedVector<std::byte> scratch_;
};

}  // namespace linescan
