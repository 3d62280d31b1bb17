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
  Deflater();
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
  Bytes run(Bytes in, int flush);

  z_stream stream_{};
  std::vector<std::byte> out_;
};

}  // namespace linescan
