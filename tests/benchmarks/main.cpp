// SPDX-License-Identifier: LGPL-2.1-or-later
// scripts/bench runs this in a folder on a memory file system.
#include <gst/gst.h>

#include <array>
#include <cstdio>
#include <opencv2/core.hpp>

#include "core/kernels/kernel.h"
#include "tests/benchmarks/benchmarks.h"

using namespace linescan;
using namespace linescan::bench;

int main(int argc, char** argv) try {
  gst_init(nullptr, nullptr);
  cv::setNumThreads(0);
  const std::string_view part = argc > 1 ? argv[1] : "";
  std::printf("Kernels: %s. OpenCV %s.\n", std::string(name_of(active_kernel_path())).c_str(),
              CV_VERSION);

  if (part.empty() || part == "filters")
    compare_filters(argc > 2 ? argv[2] : "");
  for (const auto& [name, measure] : {std::pair{"lines", &measure_single_lines},
                                      {"simulator", &measure_simulator},
                                      {"files", &measure_files},
                                      {"views", &measure_views},
                                      {"scaling", &measure_scaling}}) {
    if (part.empty() || part == name)
      measure();
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
