// SPDX-License-Identifier: LGPL-2.1-or-later
#include <glib.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <utility>

#include "core/files/formats.h"
#include "core/files/stored_description.h"
#include "core/log.h"
#include "core/text.h"

namespace linescan {
namespace {

// In lower case, with its dot. Throws unless it names a format that can be written.
std::string extension_of(const std::string& path) {
  std::string extension = path.substr(std::min(path.rfind('.'), path.size()));
  std::transform(extension.begin(), extension.end(), extension.begin(), g_ascii_tolower);
  if (extension == ".tif" || extension == ".tiff" || extension == ".png" || extension == ".csv")
    return extension;
  throw Error(Error::Kind::settings,
              text("The extension of \"", path, "\" names no format that can be written."),
              "End the name with .tif, .tiff, .png or .csv.");
}

// What is the same for every format: the late start, padding, the summary, and failures.
class FileWriter : public PictureWriter {
 public:
  FileWriter(std::string path, StreamFormat format, Compression compression)
      : path_(std::move(path)), format_(std::move(format)), compression_(compression) {}

  ~FileWriter() override {
    try {
      FileWriter::close();
    } catch (const std::exception& error) {
      LINESCAN_LOG(files, warning, error.what());
    }
  }

  void write(const ConstLines& lines) override {
    if (closed_ || lines.format != format_.line) {
      throw Error(Error::Kind::format,
                  text("These lines cannot be added to \"", path_, "\", which ",
                       closed_ ? "is closed." : "has another width or pixel format."),
                  "Write them to another file.");
    }
    for (size_t first = 0, end = 0; first < lines.rows(); first = end + 1) {
      for (end = first; end < lines.rows() && !lines.records[end].is_padding();)
        summary_.add(lines.records[end++]);
      if (end > first)
        keeping_file_whole([&] { add(lines.slice(first, end - first)); });
    }
  }

  void flush() override {
    if (writer_ && rows_ != committed_rows_)
      keeping_file_whole([&] { commit(); });
  }

  void close() override {
    FileWriter::flush();
    // A recording may finish a file for each buffer, so this is above the debug level.
    if (writer_)
      LINESCAN_LOG(files, log, "Finished \"", path_, "\": ", rows_, " lines, ", file_->size(),
                   " bytes");
    closed_ = true;
    writer_.reset();
    if (file_)
      file_->close();
  }

 private:
  void add(const ConstLines& lines) {
    if (!writer_)
      open();
    const size_t fitting = std::min(lines.rows(), max_picture_rows - rows_);
    rows_ += fitting;
    writer_->add(lines.slice(0, fitting));
    if (fitting < lines.rows()) {
      throw Error(Error::Kind::no_space,
                  text('"', path_, "\" is full at ", max_picture_rows, " lines."),
                  "Use lineassemble, and %d in the name, to spread a scan over several files.");
    }
  }

  void open() {
    const StreamFormat stored{format_.line, summary_.describe(format_)};
    file_.emplace(path_);
    if (const std::string extension = extension_of(path_); extension == ".png")
      writer_ = make_png_writer(*file_, stored);
    else if (extension == ".csv")
      writer_ = make_csv_writer(*file_, stored);
    else
      writer_ = make_tiff_writer(*file_, stored, compression_);
  }

  void commit() {
    writer_->commit(summary_.describe(format_));
    committed_rows_ = rows_;
  }

  template <typename Work>
  void keeping_file_whole(Work&& work) {
    try {
      work();
    } catch (...) {
      closed_ = true;
      if (const auto writer = std::move(writer_))
        writer->commit(summary_.describe(format_));
      throw;
    }
  }

  std::string path_;
  StreamFormat format_;
  Compression compression_;
  RecordSummary summary_;
  std::optional<OutputFile> file_;
  std::unique_ptr<RowWriter> writer_;
  size_t rows_ = 0;
  size_t committed_rows_ = 0;
  bool closed_ = false;
};

}  // namespace

void check_picture_path(const std::string& path) {
  extension_of(path);
  OutputFile::check(path);
}

std::unique_ptr<PictureWriter> create_picture(const std::string& path, const StreamFormat& format,
                                              Compression compression) {
  check_block_size(format.line, 1);
  check_picture_path(path);
  if (format.line.is_float() && extension_of(path) == ".png") {
    throw Error(Error::Kind::format,
                text("\"", path, "\" cannot hold these lines: PNG has no floating-point samples."),
                "Write a .tif or .csv file, or put linelevels first for a picture to look at.");
  }
  return std::make_unique<FileWriter>(path, format, compression);
}

void replace_picture(const std::string& path, const StreamFormat& format, const ConstLines& lines) {
  namespace fs = std::filesystem;
  const auto write = [&](const std::unique_ptr<PictureWriter>& writer) {
    writer->write(lines);
    writer->close();
  };
  const std::unique_ptr<PictureWriter> direct = create_picture(path, format);
  std::error_code failure;
  const fs::file_status earlier = fs::status(path, failure);
  // A device holds nothing to lose, and must keep its name.
  if (fs::exists(earlier) && !fs::is_regular_file(earlier))
    return write(direct);

  // A symbolic link stays one, and a file that is being recorded is refused.
  std::optional<OutputFile> held;
  const bool exists = fs::exists(earlier);
  if (exists)
    held.emplace(path, OutputFile::Content::keep);
  const std::string target = exists ? fs::canonical(path, failure).string() : path;
  const std::string draft = text(target, '.', hex(g_random_int(), 8), extension_of(path));
  try {
    write(create_picture(draft, format));
    if (exists)
      fs::permissions(draft, earlier.permissions(), failure);
    fs::rename(draft, target, failure);
    if (failure) {
      throw Error(Error::Kind::write,
                  text("Cannot replace \"", path, "\": ", failure.message(), "."),
                  "Give the output another name.");
    }
  } catch (...) {
    fs::remove(draft, failure);
    throw;
  }
}

}  // namespace linescan
