// SPDX-License-Identifier: LGPL-2.1-or-later
// Writes one line a row, after the description as comments and the wavelengths, where known.
#include <cmath>

#include "core/files/encoder.h"
#include "core/files/stored_description.h"
#include "core/files/table/csv_output.h"
#include "core/files/table/table_comments.h"
#include "core/statistics.h"

namespace linescan {
namespace {

class CsvEncoder : public Encoder {
 public:
  CsvEncoder(OutputFile& file, const StreamFormat& format)
      : file_(file), output_(file), line_(format.line) {
    if (const std::string comments = to_table_comments(line_, format.description);
        !comments.empty())
      comment_bytes_ = comments.size() + max_summary_bytes;
    write_comments(format.description);
    if (const StreamInfo stream(format); has_wavelength_row(stream)) {
      for (size_t x = 0; x < line_.width; ++x)
        output_.add(std::round(polynomial_at(stream.wavelengths, static_cast<double>(x)) * 1e6) /
                    1e6);
      output_.end_row();
    }
  }

  void add(const ConstLines& lines) override {
    with_sample_type(line_, [&]<typename Sample>(Sample) {
      for (size_t y = 0; y < lines.rows(); ++y) {
        const std::span<const Sample> row = lines.row<Sample>(y);
        for (size_t pixel = 0; pixel < row.size(); pixel += line_.channels()) {
          for (const Sample sample : row.subspan(pixel, line_.colours()))
            output_.add(sample);
        }
        output_.end_row();
      }
    });
  }

  void commit(const Description& description) override {
    output_.flush();
    write_comments(description);
  }

 private:
  // Spaces fill the last comment, so that the rows need not move when the summary changes.
  void write_comments(const Description& description) {
    if (comment_bytes_ == 0)
      return;
    std::string comments = to_table_comments(line_, description);
    comments.insert(comments.size() - 1, comment_bytes_ - comments.size(), ' ');
    file_.write_at(0, bytes_of(comments));
  }

  OutputFile& file_;
  CsvOutput output_;
  LineFormat line_;
  size_t comment_bytes_ = 0;
};

}  // namespace

std::unique_ptr<Encoder> make_csv_encoder(OutputFile& file, const StreamFormat& format) {
  return std::make_unique<CsvEncoder>(file, format);
}

}  // namespace linescan
