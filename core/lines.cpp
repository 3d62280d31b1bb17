// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/lines.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace linescan {

void check_block_size(const LineFormat& format, size_t rows) {
  if (format.width == 0 || format.width > max_width) {
    throw Error(Error::Kind::format, text("A line of ", format.width, " pixels is not supported."),
                text("Use a width from 1 to ", max_width, "."));
  }
  const size_t most_rows = std::min(max_block_rows, max_block_bytes / format.stride());
  if (rows > most_rows) {
    throw Error(Error::Kind::settings,
                text("A block of ", rows, " lines of ", format.width, " pixels is too large."),
                text("Use at most ", most_rows, " lines in a buffer or frame."));
  }
}

void copy_lines(const ConstLines& from, const Lines& to) {
  for (size_t y = 0; y < from.rows(); ++y)
    std::copy_n(from.row(y).data(), from.format.bytes(), to.row(y).data());
  std::copy(from.records.begin(), from.records.end(), to.records.begin());
}

void fill_black(const LineFormat& format, std::span<std::byte> row) {
  std::fill(row.begin(), row.end(), std::byte{});
  if (format.channels() != 4)
    return;
  with_sample_type(format, [&]<typename Sample>(Sample) {
    const std::span<Sample> samples = as_samples<Sample>(row);
    for (size_t alpha = 3; alpha < samples.size(); alpha += 4)
      samples[alpha] = static_cast<Sample>(format.full_scale());
  });
}

LineBlock::LineBlock(const LineFormat& format, size_t rows) : format_(format) {
  check_block_size(format, rows);
  pixels_.resize(rows * format.stride());
  records_.resize(rows);
}

}  // namespace linescan
