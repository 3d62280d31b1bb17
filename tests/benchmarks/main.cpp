// SPDX-License-Identifier: LGPL-2.1-or-later
// scripts/bench runs this in a folder on a memory file system.
#include <gst/gst.h>

#include <cstdio>
#include <opencv2/core.hpp>
#include <stdexcept>
#include <vector>

#include "core/kernels/target.h"
#include "tests/benchmarks/benchmarks.h"

using namespace linescan;
using namespace linescan::bench;

int main(int argc, char** argv) try {
  gst_init(nullptr, nullptr);
  cv::setNumThreads(0);
  const std::vector<std::string_view> words(argv + 1, argv + argc);
  std::printf("Kernels: %s. OpenCV %s, %s AVX-512.\n", std::string(kernel_target_name()).c_str(),
              CV_VERSION, cv::checkHardwareSupport(CV_CPU_AVX512_SKX) ? "with" : "without");

  bool is_known = words.empty() || words[0] == "filters";
  if (is_known)
    compare_filters(std::span(words).subspan(words.empty() ? 0 : 1));
  for (const auto& [name, measure] : {std::pair{"lines", &measure_single_lines},
                                      {"simulator", &measure_simulator},
                                      {"files", &measure_files},
                                      {"views", &measure_views},
                                      {"color", &measure_color},
                                      {"unpack", &measure_unpacking},
                                      {"scaling", &measure_scaling}}) {
    if (words.empty() || (words.size() == 1 && words[0] == name)) {
      is_known = true;
      measure();
    }
  }
  if (!is_known) {
    throw std::runtime_error(
        "There is no such part. Give one of: filters [JOB [WIDTH [LINES]]], lines, simulator, "
        "files, views, color, unpack, scaling; or bridge to scripts/bench.");
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
