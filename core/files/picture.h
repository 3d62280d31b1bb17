// SPDX-License-Identifier: LGPL-2.1-or-later
// Picture and table files, read and written a few rows at a time. Failures throw an Error that
// names the file.
#pragma once

#include <memory>
#include <string>

#include "core/description.h"
#include "core/lines.h"

namespace linescan {

class PictureReader {
 public:
  virtual ~PictureReader() = default;

  // The file's own depth, with the description that it stores.
  virtual const StreamFormat& format() const = 0;
  virtual size_t height() const = 0;
  // Fills the first rows of `out` and returns their count: 0 at the end.
  virtual size_t read(const Lines& out) = 0;
};

// Tells TIFF, PNG, PNM and text tables apart by their content.
std::unique_ptr<PictureReader> open_picture(const std::string& path);

class PictureWriter {
 public:
  virtual ~PictureWriter() = default;

  virtual void write(const ConstLines& lines) = 0;
  // Completes the file. The destructor does so too, but cannot report a failure.
  virtual void close() = 0;
};

// The extension picks TIFF, PNG or CSV.
std::unique_ptr<PictureWriter> create_picture(const std::string& path, const StreamFormat& format);

}  // namespace linescan
