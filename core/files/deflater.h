// SPDX-License-Identifier: LGPL-2.1-or-later
// zlib's compressor, set for speed: a recording must keep up, and noise leaves little to gain.
#pragma once

#include <zlib.h>

#include <vector>

#include "core/files/file.h"

namespace linescan {

// What it returns is valid until the next call.
class Deflater {
 public:
  // What is looked for besides frequent bytes. Runs of one byte take half the time of all repeats,
  // and do as well on the residuals of a noisy picture.
  enum class Search { repeats, runs };

  explicit Deflater(Search search = Search::repeats);
  ~Deflater();
  Deflater(const Deflater&) = delete;
  Deflater& operator=(const Deflater&) = delete;

  // A zlib stream of its own.
  Bytes compress_whole(Bytes in);
  // The next piece of one long stream. It ends on a byte boundary, with nothing held back.
  Bytes compress_more(Bytes in);
  // The Adler-32 of all that compress_more() has taken.
  uint32_t checksum() const { return stream_.adler; }

 private:
  // Puts its output behind the first `done` bytes of `out_`, and returns their new count.
  size_t run(Bytes in, int flush, size_t done);

  z_stream stream_{};
  std::vector<std::byte> out_;
};

}  // namespace linescan
