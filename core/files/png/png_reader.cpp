// SPDX-License-Identifier: LGPL-2.1-or-later
#include <png.h>

#include <array>
#include <cstring>
#include <new>

#include "core/files/formats.h"
#include "core/files/stored_description.h"
#include "core/text.h"

namespace linescan {
namespace {

// One pass of libpng through the file. Rows come as grey or RGB, of 8 or 16 bits.
class PngStream {
 public:
  explicit PngStream(InputFile& file) : input_{file} {
    handles_.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &input_, on_error, on_warning);
    handles_.info = png_create_info_struct(handles_.png);
    if (!handles_.info)
      throw std::bad_alloc();
    png_structp png = handles_.png;
    png_set_read_fn(png, &input_, on_read);
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    call([&] { png_read_info(png, handles_.info); });

    check_picture_size(file, width(), height());
    constexpr double best_deflate_ratio = 1032;
    check_file_holds(file, height(), png_get_rowbytes(png, handles_.info) / best_deflate_ratio);
    call([&] {
      png_set_expand(png);
      png_set_strip_alpha(png);
      png_set_swap(png);
      png_read_update_info(png, handles_.info);
    });
  }

  size_t width() const { return png_get_image_width(handles_.png, handles_.info); }
  size_t height() const { return png_get_image_height(handles_.png, handles_.info); }
  size_t channels() const { return png_get_channels(handles_.png, handles_.info); }
  size_t sample_bytes() const { return png_get_bit_depth(handles_.png, handles_.info) / 8; }
  bool is_interlaced() const { return png_get_interlace_type(handles_.png, handles_.info) != 0; }

  std::string_view description() const {
    png_textp chunks = nullptr;
    const int count = png_get_text(handles_.png, handles_.info, &chunks, nullptr);
    for (const png_text& chunk : std::span(chunks, count)) {
      if (chunk.key == png_description_key && chunk.text)
        return chunk.text;
    }
    return {};
  }

  // Of an interlaced picture: the next row of the pass that the stream has reached.
  void read_row(std::byte* row) {
    call([&] { png_read_row(handles_.png, reinterpret_cast<png_bytep>(row), nullptr); });
  }

 private:
  struct Handles {
    png_structp png = nullptr;
    png_infop info = nullptr;

    ~Handles() { png_destroy_read_struct(&png, &info, nullptr); }
  };

  // libpng leaves by longjmp, so `work` may hold nothing that has a destructor.
  template <typename Work>
  void call(const Work& work) {
    if (setjmp(png_jmpbuf(handles_.png)) != 0)
      input_.fail();
    work();
  }

  static void on_error(png_structp png, png_const_charp message) {
    auto& kept = static_cast<CallbackInput*>(png_get_error_ptr(png))->message;
    std::strncpy(kept.data(), message, kept.size() - 1);
    png_longjmp(png, 1);
  }

  // Warnings are about chunks that do not affect the samples.
  static void on_warning(png_structp /*png*/, png_const_charp /*message*/) {}

  static void on_read(png_structp png, png_bytep data, size_t bytes) {
    if (static_cast<CallbackInput*>(png_get_io_ptr(png))->read(data, bytes) < bytes)
      png_error(png, "it ends too early");
  }

  CallbackInput input_;
  Handles handles_;
};

class PngReader : public RowReader {
 public:
  explicit PngReader(InputFile& file) : file_(file) {
    const PngStream& png = *(streams_[0] = std::make_unique<PngStream>(file));
    info_.format = {{pixel_format(png.channels() == 3, png.sample_bytes()), png.width()},
                    from_stored_text(png.description(), png.width())};
    info_.type = "PNG";
    info_.height = png.height();
    pixel_bytes_ = png.channels() * png.sample_bytes();
    row_.resize(png.width() * pixel_bytes_);
    if (png.is_interlaced())
      pass_row_.resize(row_.size());
  }

  void read_row(size_t y, std::span<std::byte> out) override {
    if (pass_row_.empty())
      streams_[0]->read_row(row_.data());
    else
      merge_passes(y);
    if (row_.size() == out.size()) {
      std::copy(row_.begin(), row_.end(), out.begin());
      return;
    }
    const std::span<const uint16_t> rgb = as_samples<uint16_t>(row_);
    fill_row(info_.format.line, out, [&](size_t x, size_t colour) { return rgb[3 * x + colour]; });
  }

 private:
  // The seven passes lie one after another in the file. A stream for each takes twice the time of
  // one, but spares holding the whole picture.
  void merge_passes(size_t y) {
    for (size_t pass = 0; pass < streams_.size(); ++pass) {
      if (!PNG_ROW_IN_INTERLACE_PASS(y, pass) || columns_in(pass) == 0)
        continue;
      if (!streams_[pass])
        open_pass(pass);
      streams_[pass]->read_row(pass_row_.data());
      for (size_t column = 0; column < columns_in(pass); ++column) {
        std::copy_n(&pass_row_[column * pixel_bytes_], pixel_bytes_,
                    &row_[PNG_COL_FROM_PASS_COL(column, pass) * pixel_bytes_]);
      }
    }
  }

  void open_pass(size_t pass) {
    streams_[pass] = std::make_unique<PngStream>(file_);
    for (size_t earlier = 0; earlier < pass; ++earlier) {
      const size_t rows = columns_in(earlier) > 0 ? PNG_PASS_ROWS(info_.height, earlier) : 0;
      for (size_t row = 0; row < rows; ++row)
        streams_[pass]->read_row(nullptr);
    }
  }

  size_t columns_in(size_t pass) const { return PNG_PASS_COLS(info_.format.line.width, pass); }

  InputFile& file_;
  std::array<std::unique_ptr<PngStream>, PNG_INTERLACE_ADAM7_PASSES> streams_;
  size_t pixel_bytes_ = 0;
  std::vector<std::byte> row_;
  std::vector<std::byte> pass_row_;
};

}  // namespace

std::unique_ptr<RowReader> make_png_reader(InputFile& file) {
  return std::make_unique<PngReader>(file);
}

}  // namespace linescan
