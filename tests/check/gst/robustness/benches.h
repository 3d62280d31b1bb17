// SPDX-License-Identifier: LGPL-2.1-or-later
// For each element, short pipelines in which it has work to do.
#pragma once

#include <span>
#include <string>

#include "tests/check/support/temp_dir.h"

namespace linescan::test {

struct Bench {
  const char* before;
  const char* element;  // with its properties
  const char* after;

  std::string factory() const;
  // The element is named "tested", and the last one "sink" unless that is the element.
  std::string launch_line(const std::string& more_properties = "") const;
};

std::span<const Bench> benches();

// A working folder with the recordings that the benches play.
class BenchFolder {
 public:
  explicit BenchFolder(size_t width = 256, size_t lines = 24);

 private:
  TempDir folder_;
};

}  // namespace linescan::test
