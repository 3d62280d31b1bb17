// SPDX-License-Identifier: LGPL-2.1-or-later
// For scripts/fuzz: LINESCAN_FUZZ_TARGET names the target, and its seeds go into the folder that
// LINESCAN_FUZZ_CORPUS names.
#include <cstdlib>

#include "core/files/file.h"
#include "core/text.h"
#include "tests/fuzz/target.h"

using namespace linescan;

static const fuzz::Target* target = nullptr;

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  const char* const name = std::getenv("LINESCAN_FUZZ_TARGET");
  target = &fuzz::find_target(name ? name : "");
  if (const char* const corpus = std::getenv("LINESCAN_FUZZ_CORPUS")) {
    int count = 0;
    for (const std::string& seed : target->seeds())
      OutputFile(text(corpus, "/seed-", ++count)).append(bytes_of(seed));
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  target->run({reinterpret_cast<const char*>(data), size});
  return 0;
}
