// SPDX-License-Identifier: LGPL-2.1-or-later
// The rows of a TIFF as they are stored, by way of libtiff.
#pragma once

#include <tiffio.h>

#include <memory>

#include "core/files/file.h"

namespace linescan {

// An open TIFF at its first picture, with libtiff's messages kept for our own errors.
class TiffHandle {
 public:
  // With `mapped`, libtiff reads strips where they lie, instead of copying each one whole.
  explicit TiffHandle(InputFile& file, bool mapped = false);
  TiffHandle(const TiffHandle&) = delete;
  TiffHandle& operator=(const TiffHandle&) = delete;

  TIFF* get() const { return tiff_.get(); }
  InputFile& file() const { return input_.file; }

  // `otherwise` is for a tag that is absent and has no default.
  template <typename Value>
  Value field(uint32_t tag, Value otherwise = {}) const {
    TIFFGetFieldDefaulted(get(), tag, &otherwise);
    return otherwise;
  }

  // Throws what libtiff last complained of.
  [[noreturn]] void fail(SourceLocation where = SourceLocation()) const { input_.fail(where); }

 private:
  CallbackInput input_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

// One colour of a planar file, or all the samples of another.
class TiffPlane {
 public:
  virtual ~TiffPlane() = default;

  // Called for each row in turn. Samples of whole bytes are in the processor's byte order.
  virtual Bytes row(uint32_t y) = 0;
};

// The handle must outlive the plane.
std::unique_ptr<TiffPlane> open_tiff_plane(const TiffHandle& tiff, uint16_t plane);

}  // namespace linescan
