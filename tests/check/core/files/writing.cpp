// SPDX-License-Identifier: LGPL-2.1-or-later
// What the writers promise at each moment of a recording. tests/pipelines/test_linefilesink.py
// reads their files with other programs.
#include <sys/resource.h>

#include "core/files/formats.h"
#include "core/files/recording.h"
#include "core/files/stored_description.h"
#include "core/text.h"
#include "tests/check/core/files/read_back.h"
#include "tests/check/support/suite.h"
#include "tests/check/support/temp_dir.h"

using namespace linescan;
using namespace linescan::test;

namespace {

struct Kind {
  const char* name;
  Compression compression = Compression::none;
};

constexpr std::array<Kind, 4> kinds{
    {{"plain.tif"}, {"deflate.TIFF", Compression::deflate}, {"picture.png"}, {"table.csv"}}};

// Hardly compressible, so that a file's size follows its rows.
Rows noise(const LineFormat& format, size_t count) {
  uint32_t state = 1;
  return make_rows(format, count, [&](size_t, size_t, size_t) {
    state = state * 1664525 + 1013904223;
    const double level = (state >> 16) % (static_cast<uint32_t>(format.full_scale()) + 1);
    return format.is_float() ? level * 4.25 - 1000 : level;
  });
}

Rows first_rows(Rows rows, size_t count) {
  rows.resize(count);
  return rows;
}

std::string content_of(const std::string& path) {
  const InputFile file(path);
  std::string content(file.size(), '\0');
  file.read(0, std::as_writable_bytes(std::span(content)));
  return content;
}

// As a disk with that much room would.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) {
    getrlimit(RLIMIT_FSIZE, &previous_);
    const rlimit limit{bytes, previous_.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FileSizeLimit() { setrlimit(RLIMIT_FSIZE, &previous_); }

 private:
  rlimit previous_{};
};

}  // namespace

GST_START_TEST(every_format_comes_back_with_its_description) {
  const Kind kind = kinds[__i__];
  const TempDir folder;
  StreamFormat format{.line_rate_hz = 1000.0 / 3};
  format.description.set(field::sensor, "=1+1, \"odd\"; 100% µ");
  format.description.set(field::wavelengths, {400, 0.5, -1e-5});
  for (int pixels = 0; pixels <= static_cast<int>(PixelFormat::rgba_float); ++pixels) {
    for (const size_t width : {1, 13}) {
      format.line = {static_cast<PixelFormat>(pixels), width};
      const auto create = [&] {
        return create_picture(folder / kind.name, format, kind.compression);
      };
      if (format.line.is_float() && std::string_view(kind.name).ends_with("png")) {
        assert_contains(thrown_by(create), "PNG has no floating-point samples");
        continue;
      }
      const Rows rows = noise(format.line, 9);
      create()->write(to_block(format.line, rows).lines());
      const auto reader = open_picture(folder / kind.name);
      fail_unless(reader->format() == format && reader->height() == 9);
      fail_unless(read_all(*reader) == rows);
    }
  }
}
GST_END_TEST

GST_START_TEST(a_file_is_whole_after_every_flush) {
  const Kind kind = kinds[__i__];
  const TempDir folder;
  // Eight rows make a strip, and the steps below end before, on and after a strip's end.
  const LineFormat line{PixelFormat::gray16, 4000};
  const Rows rows = noise(line, 110);
  const LineBlock block = to_block(line, rows);
  const auto writer = create_picture(folder / kind.name, {line}, kind.compression);
  size_t written = 0;
  for (const size_t step : {1, 1, 5, 1, 1, 26, 2, 63}) {
    writer->write(block.lines().slice(written, step));
    writer->flush();
    written += step;
    fail_unless(read_back(folder / kind.name) == first_rows(rows, written), "At %zu", written);
  }
  // Rows on their way do no harm to those that were flushed.
  writer->write(block.lines().slice(written, 10));
  fail_unless(first_rows(read_back(folder / kind.name), written) == first_rows(rows, written));
}
GST_END_TEST

GST_START_TEST(a_full_disk_keeps_what_fitted) {
  const Kind kind = kinds[__i__];
  const TempDir folder;
  const LineFormat line{PixelFormat::gray16, 2001};
  const Rows rows = noise(line, 200);
  const LineBlock block = to_block(line, rows);
  for (const size_t step : {3, 40}) {
    for (const rlim_t limit : {300001, 555555}) {
      size_t flushed = 0;
      std::string error;
      {
        const FileSizeLimit full_disk(limit);
        const auto writer = create_picture(folder / kind.name, {line}, kind.compression);
        error = thrown_by([&] {
          for (; flushed + step <= rows.size(); flushed += step) {
            writer->write(block.lines().slice(flushed, step));
            writer->flush();
          }
        });
      }
      assert_contains(error.c_str(),
                      text(kind.name, "\": File too large. The lines that fitted are kept."));
      const Rows kept = read_back(folder / kind.name);
      fail_unless(kept.size() >= flushed && kept == first_rows(rows, kept.size()));
    }
  }
}
GST_END_TEST

// A hole in the file stands for the first four gigabytes.
GST_START_TEST(a_tiff_becomes_bigtiff_at_4_gib) {
  const TempDir folder;
  const LineFormat line{PixelFormat::gray16, 32768};
  const Rows rows = noise(line, 12);
  const LineBlock block = to_block(line, rows);
  const auto version = [&] {
    std::array<std::byte, 3> start{};
    InputFile(folder / "big.tif").read(0, start);
    return std::to_integer<int>(start[2]);
  };
  constexpr uint64_t hole_rows = 65526;
  for (const Compression compression : {Compression::none, Compression::deflate}) {
    OutputFile file(folder / "big.tif");
    const auto writer = make_tiff_writer(file, {line}, compression);
    writer->add(block.lines().slice(0, 3));
    writer->commit({});
    file.truncate(file.size() + hole_rows * line.bytes());
    for (size_t y = 3; y < rows.size(); ++y) {
      writer->add(block.lines().slice(y, 1));
      writer->commit({});
      if (y == 3)
        fail_unless_equals_int(version(), 42);
    }
    fail_unless(file.size() > uint64_t{1} << 32);
    fail_unless_equals_int(version(), 43);
    const auto reader = open_picture(folder / "big.tif");
    if (compression == Compression::deflate)
      fail_unless(read_all(*reader) == rows);
    else
      fail_unless_equals_uint64(reader->height(), hole_rows + rows.size());
  }
}
GST_END_TEST

GST_START_TEST(the_records_give_black_level_and_exposure) {
  const Kind kind = kinds[__i__];
  const TempDir folder;
  const LineFormat line{PixelFormat::gray16, 2};
  LineBlock block = to_block(line, {{1, 2}, {3, 4}, {0, 0}, {5, 6}});
  const std::span<LineRecord> records = block.lines().records;
  for (size_t y = 0; y < records.size(); ++y) {
    records[y].black_level[0] = static_cast<float>(100 + y);
    records[y].black_level[1] = 200;
    records[y].read_index = y % 2;
    records[y].read_count = 2;
    records[y].exposure_us.fill(y % 2 ? 0.1 : 0.05);
  }
  records[2].flags = LineRecord::padding;
  records[3].flags = LineRecord::filled;
  create_picture(folder / kind.name, {line}, kind.compression)->write(block.lines());

  const auto reader = open_picture(folder / kind.name);
  fail_unless(read_all(*reader) == Rows({{1, 2}, {3, 4}, {5, 6}}));
  fail_unless(reader->format().description.get(field::black_level) == Numbers({100.5, 200}));
  fail_unless(reader->format().description.get(field::exposure_time) == Numbers{0.1});
}
GST_END_TEST

GST_START_TEST(a_description_of_another_version_or_width_is_not_trusted) {
  constexpr std::string_view fields = "linescan-width=8\nlinescan-taps=2\n";
  const std::string stored = text("gst-linescan description 1\n", fields);
  fail_unless(from_stored_text(stored, 8).get(field::taps) == 2);
  fail_unless(from_stored_text(stored, 4).empty());
  fail_unless(from_stored_text(text("gst-linescan description 12\n", fields), 8).empty());
}
GST_END_TEST

GST_START_TEST(a_cut_or_damaged_picture_is_reported) {
  const Kind kind = kinds[__i__];
  const TempDir folder;
  const LineFormat line{PixelFormat::rgba16, 50};
  create_picture(folder / kind.name, {line}, kind.compression)
      ->write(to_block(line, noise(line, 30)).lines());
  const std::string whole = content_of(folder / kind.name);
  const auto failure_of = [](const std::string& content) {
    return thrown_by([&] { read_all(*open_picture(bytes_of(content), "input")); });
  };
  for (size_t size = 8; size + 100 < whole.size(); size += size / 4)
    assert_contains(failure_of(whole.substr(0, size)), "\"input\" is truncated or damaged");
  for (size_t at = 4; at < 260; ++at) {
    std::string damaged = whole;
    damaged[at] = static_cast<char>(~damaged[at]);
    const std::string failure = failure_of(damaged);
    fail_unless(failure.empty() || failure.starts_with("\"input\" "), "%s", failure.c_str());
  }
}
GST_END_TEST

GST_START_TEST(a_file_that_is_being_read_is_not_overwritten) {
  const TempDir folder;
  const LineFormat line{PixelFormat::gray8, 2};
  const auto write = [&](const Rows& rows) {
    create_picture(folder / "scan.tif", {line})->write(to_block(line, rows).lines());
  };
  write({{1, 2}});
  const auto reader = open_picture(folder / "scan.tif");
  assert_contains(thrown_by([&] { write({{3, 4}}); }), "while it is being read");
  fail_unless(read_all(*reader) == Rows({{1, 2}}));
}
GST_END_TEST

GST_START_TEST(a_second_recording_does_not_overwrite_one_that_is_running) {
  const TempDir folder;
  const LineFormat line{PixelFormat::gray16, 2};
  const auto running = create_picture(folder / "scan.tif", {line});
  running->write(to_block(line, {{1, 2}}).lines());
  assert_contains(
      thrown_by([&] {
        create_picture(folder / "scan.tif", {line})->write(to_block(line, {{3, 4}}).lines());
      }),
      "being read or written");
  running->close();
  fail_unless(read_back(folder / "scan.tif") == Rows({{1, 2}}));
}
GST_END_TEST

GST_START_TEST(only_number_places_count_in_a_name) {
  fail_unless(numbered_name("a%d.tif", 7) == "a7.tif");
  fail_unless(numbered_name("%05d-%d-%02d", 123) == "00123-123-123");
  fail_unless(numbered_name("50%-%s%n-%04d%", 7) == "50%-%s%n-0007%");
  fail_unless(numbered_name("50%%dark.tif", 7) == "50%dark.tif" && !is_numbered_name("%%03d"));
  for (const char* const name :
       {"100%.tif", "%s%n%x%%.png", "%0999999999d.tif", "%", "%0", "my%20data.tif", "5%up.tif"})
    fail_unless(!is_numbered_name(name) && numbered_name(name, 7) == name);
}
GST_END_TEST

LINESCAN_SUITE(writing) {
  tcase_add_loop_test(tests, every_format_comes_back_with_its_description, 0, kinds.size());
  tcase_add_loop_test(tests, a_file_is_whole_after_every_flush, 0, kinds.size());
  tcase_add_loop_test(tests, a_full_disk_keeps_what_fitted, 0, kinds.size());
  tcase_add_test(tests, a_tiff_becomes_bigtiff_at_4_gib);
  tcase_add_loop_test(tests, the_records_give_black_level_and_exposure, 0, kinds.size());
  tcase_add_test(tests, a_description_of_another_version_or_width_is_not_trusted);
  tcase_add_loop_test(tests, a_cut_or_damaged_picture_is_reported, 0, kinds.size() - 1);
  tcase_add_test(tests, a_file_that_is_being_read_is_not_overwritten);
  tcase_add_test(tests, a_second_recording_does_not_overwrite_one_that_is_running);
  tcase_add_test(tests, only_number_places_count_in_a_name);
}
