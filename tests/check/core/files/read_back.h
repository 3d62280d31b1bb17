// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/files/picture.h"
#include "tests/check/support/rows.h"

namespace linescan::test {

// The rows that the reader has left, taken in blocks that do not divide most heights.
inline Rows read_all(PictureReader& reader) {
  LineBlock block(reader.format().line, 7);
  Rows rows;
  while (const size_t count = reader.read(block.lines())) {
    for (Row& row : to_rows(block.lines().slice(0, count)))
      rows.push_back(std::move(row));
  }
  return rows;
}

inline Rows read_back(const std::string& path) {
  return read_all(*open_picture(path));
}

}  // namespace linescan::test
