// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/check/support/temp_dir.h"

#include <filesystem>

#include "gst/common/owners.h"

namespace linescan::test {

TempDir::TempDir() : path_(StringPtr(g_dir_make_tmp("linescan-XXXXXX", nullptr)).get()) {}

TempDir::~TempDir() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace linescan::test
