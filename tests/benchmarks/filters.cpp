// SPDX-License-Identifier: LGPL-2.1-or-later
// The filters in a pipeline against OpenCV and memcpy.
#include <sys/resource.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "core/text.h"
#include "tests/benchmarks/benchmarks.h"
#include "tests/benchmarks/opencv.h"

namespace linescan::bench {
namespace {

constexpr size_t beyond_the_cache_bytes = size_t{512} << 20;
constexpr int checked_rows = 512;

struct Job {
  std::string name;
  std::string elements;
  Ways (*opencv)(const Shape&, const Consumer&);
  // In counts, for OpenCV's coarser gains and shorter kernels, and its guess at each joint.
  double tolerance = 0;
  Pipeline::Options options;
  bool needs_colour = false;
};

std::vector<Job> jobs_for(const Shape& shape) {
  const std::string dark_flat = "linedarkflat dark=dark.tif flat=flat.tif";
  const std::string assemble = text("lineassemble height=", frame_rows);
  std::vector<Job> jobs{
      {"darkflat", dark_flat, opencv_dark_flat_in_place, 2},
      {"darkflat-shared", dark_flat, opencv_dark_flat, 2, {.is_writable = false}},
      {"average", text("linendro reads=", averaged_reads), opencv_average, 1},
      {"align", text("linergbalign delay=", fractional_delay), opencv_align, 2, {}, true},
      {"stitch", text("linecisstitch gap=0.5 die-width=", die_width_of(shape)), opencv_stitch, 12},
      {"resample",
       text("lineresample counts-per-line=", counts_a_line),
       opencv_resample,
       2,
       {.has_records = true}},
      {"assemble", assemble, opencv_assemble},
      {"chain",
       text("linendro ! ", dark_flat, " ! linecisstitch ! linergbalign delay=", whole_delay, " ! ",
            assemble),
       opencv_colour_chain,
       2,
       {},
       true}};
  std::erase_if(jobs, [&](const Job& job) { return job.needs_colour && !shape.is_colour; });
  return jobs;
}

void feed_checked_rows(const Shape& shape, const Consumer& in) {
  Scene scene(shape, checked_rows * shape.line().bytes());
  for (int rows = 0; rows < checked_rows; rows += shape.block_rows)
    in(scene.next());
}

// The edges are left out, as the two extend the picture differently.
void check_agreement(const Job& job, const Shape& shape) {
  cv::Mat ours;
  Pipeline pipeline(job.elements + " ! fakesink", shape, job.options,
                    [&](const cv::Mat& rows) { ours.push_back(rows); });
  feed_checked_rows(shape, [&](const cv::Mat& block) { pipeline.push(block); });
  cv::Mat theirs;
  for (const Consumer& way :
       job.opencv(shape, [&](const cv::Mat& rows) { theirs.push_back(rows); })) {
    theirs.release();
    feed_checked_rows(shape, way);
    const cv::Rect inner(4, 4, std::min(ours.cols, theirs.cols) - 8,
                         std::min(ours.rows, theirs.rows) - 8);
    const double difference =
        inner.empty() ? 65535 : cv::norm(ours(inner), theirs(inner), cv::NORM_INF);
    if (difference > job.tolerance) {
      throw std::runtime_error(
          text(job.name, " at ", shape.name(), " differs from OpenCV by ", difference, " counts."));
    }
  }
}

// Billions of samples a second, and the speed as a multiple of OpenCV's and of memcpy's. The copy
// goes to where the job writes: as far away as it reads if that is in place, else to one block.
void add_speeds(const Job& job, const Shape& shape, Scene& scene, Scene& far_copy,
                std::vector<std::string>& cells) {
  Scene near_copy(shape, 0);
  Scene& copy = job.opencv == opencv_dark_flat_in_place ? far_copy : near_copy;
  Pipeline pipeline(job.elements + " ! fakesink", shape, job.options);
  const size_t bytes = shape.line().bytes() * shape.block_rows;
  std::vector<Runner> runners{[&] { pipeline.push(scene.next()); },
                              [&] { std::memcpy(copy.next().data, scene.next().data, bytes); }};
  for (const Consumer& way : job.opencv(shape, [](const cv::Mat&) {}))
    runners.emplace_back([&scene, way] { way(scene.next()); });
  const std::vector<double> seconds = race(runners);
  const double opencv = *std::min_element(seconds.begin() + 2, seconds.end());
  cells.insert(cells.end(), {rounded(shape.samples() / seconds[0] / 1e9, 1),
                             rounded(opencv / seconds[0]), rounded(seconds[1] / seconds[0])});
}

long page_faults() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_minflt + usage.ru_majflt;
}

}  // namespace

void compare_filters(std::string_view name) {
  print_heading("Filters", {"Job", "Width", "Lines a buffer", "In cache: Gsample/s", "× OpenCV",
                            "× memcpy", "From memory: Gsample/s", "× OpenCV", "× memcpy"});
  for (Shape shape : {Shape{1024}, Shape{8192}, Shape{10320}, Shape{16384}, Shape{8002, true}}) {
    for (const int block_rows : {1, 16}) {
      shape.block_rows = block_rows;
      const References references(shape);
      Scene far(shape, beyond_the_cache_bytes);
      Scene far_copy(shape, beyond_the_cache_bytes);
      for (const Job& job : jobs_for(shape)) {
        if (!name.empty() && job.name != name)
          continue;
        check_agreement(job, shape);
        std::vector<std::string> cells{job.name, shape.name(), text(block_rows)};
        Scene near(shape, 0);
        Scene near_copy(shape, 0);
        add_speeds(job, shape, near, near_copy, cells);
        add_speeds(job, shape, far, far_copy, cells);
        print_row(cells);
      }
    }
  }
}

// A process that faults no page has not grown.
void measure_scaling() {
  print_heading("Scaling", {"Job", "Width", "Lines", "ns a sample", "Page faults"});
  for (size_t index = 0; index < jobs_for({8002, true}).size(); ++index) {
    for (const auto& [width, lines] : {std::pair{8002, 4096}, {8002, 40960}, {80020, 4096}}) {
      const Shape shape{width, true, 16};
      const References references(shape);
      const Job job = jobs_for(shape)[index];
      Scene scene(shape, beyond_the_cache_bytes);
      Pipeline pipeline(job.elements + " ! fakesink", shape, job.options);
      const auto push_lines = [&](int count) {
        for (int rows = 0; rows < count; rows += shape.block_rows)
          pipeline.push(scene.next());
      };
      push_lines(checked_rows);
      const long faults = page_faults();
      const double start = processor_seconds();
      push_lines(lines);
      const double seconds = processor_seconds() - start;
      const long new_faults = page_faults() - faults;
      print_row({job.name, shape.name(), text(lines),
                 rounded(1e9 * seconds / (3.0 * width * lines), 3), text(new_faults)});
    }
  }
}

}  // namespace linescan::bench
