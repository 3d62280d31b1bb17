// SPDX-License-Identifier: LGPL-2.1-or-later
// What each written format provides to create_picture().
#pragma once

#include <memory>

#include "core/files/file.h"
#include "core/files/picture.h"

namespace linescan {

class Encoder {
 public:
  virtual ~Encoder() = default;

  // If this or commit() throws, the rows that did not fit are forgotten, and the next commit()
  // needs no further space.
  virtual void add(const ConstLines& lines) = 0;
  // Makes the file whole with the rows so far. `description` differs from the first one by no more
  // than max_summary_bytes.
  virtual void commit(const Description& description) = 0;
};

// The file must outlive the encoder.
std::unique_ptr<Encoder> make_tiff_encoder(OutputFile& file, const StreamFormat& format,
                                           Compression compression);
std::unique_ptr<Encoder> make_png_encoder(OutputFile& file, const StreamFormat& format);
std::unique_ptr<Encoder> make_csv_encoder(OutputFile& file, const StreamFormat& format);

// Files hold rows without alpha or padding.
constexpr size_t packed_bytes(const LineFormat& format) {
  return format.width * format.colours() * format.sample_bytes();
}

void pack_row(const LineFormat& format, Bytes row, std::byte* packed);

}  // namespace linescan
