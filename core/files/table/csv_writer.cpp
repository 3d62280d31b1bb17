// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/csv_writer.h"

#include <cmath>

#include "core/files/formats.h"
#include "core/files/stored_description.h"
#include "core/files/table/table_comments.h"
#include "core/statistics.h"

namespace linescan {
namespace {

constexpr std::string_view timing_heading =
    "line_number,pts_ns,device_time_ns,exposure_us,exposure_green_us,exposure_blue_us,"
    "read_index,read_count,encoder_position,inputs,black_level_0,black_level_1,"
    "black_level_2,black_level_3,temperature_c,filled,saturated,file,row\n";

// Writes one line a row, after the description as comments and the wavelengths, where known.
class CsvWriter : public RowWriter {
 public:
  CsvWriter(OutputFile& file, const StreamFormat& format)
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

void CsvOutput::end_row() {
  constexpr size_t batch_bytes = size_t{64} << 10;
  pending_.back() = '\n';
  if (pending_.size() >= batch_bytes)
    flush();
}

void CsvOutput::flush() {
  const uint64_t start = file_.size();
  try {
    file_.append(bytes_of(pending_));
  } catch (const Error&) {
    const size_t whole_rows = pending_.substr(0, file_.size() - start).rfind('\n') + 1;
    pending_.clear();
    file_.truncate(start + whole_rows);
    throw;
  }
  pending_.clear();
}

TimingTable::TimingTable(const std::string& path, OutputFile::Content content)
    : file_(path, content), output_(file_) {
  if (file_.size() == 0)
    file_.append(bytes_of(timing_heading));
}

bool TimingTable::can_continue(const InputFile& file) {
  std::string start(timing_heading.size(), '\0');
  file.read(0, std::as_writable_bytes(std::span(start)));
  return start == timing_heading && ByteReader(file, file.size() - 1).get() == '\n';
}

void TimingTable::add(const LineRecord& record, uint64_t file, uint64_t row) {
  const auto add_if = [this](bool is_known, auto value) {
    is_known ? output_.add(value) : output_.add_empty();
  };
  output_.add(record.line_number);
  add_if(record.pts_ns != unknown_time, record.pts_ns);
  add_if(record.device_time_ns != unknown_time, record.device_time_ns);
  for (const double exposure_us : record.exposure_us)
    add_if(exposure_us > 0 && std::isfinite(exposure_us), exposure_us);
  output_.add(record.read_index);
  output_.add(record.read_count);
  add_if(record.encoder_position != unknown_position, record.encoder_position);
  output_.add(record.inputs);
  for (const float level : record.black_level)
    add_if(std::isfinite(level), level);
  add_if(std::isfinite(record.temperature_c), record.temperature_c);
  output_.add(record.is_filled() ? 1 : record.flags & LineRecord::concealed ? 2 : 0);
  output_.add(record.flags & LineRecord::saturated ? 1 : 0);
  output_.add(file);
  output_.add(row);
  output_.end_row();
}

void TimingTable::close() {
  output_.flush();
  file_.close();
}

std::unique_ptr<RowWriter> make_csv_writer(OutputFile& file, const StreamFormat& format) {
  return std::make_unique<CsvWriter>(file, format);
}

}  // namespace linescan
