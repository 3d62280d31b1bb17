// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/kernels/kernel.h"

#include <cstdlib>

#include "core/error.h"
#include "core/text.h"

namespace linescan {
namespace {

KernelPath choose_path() {
  const std::vector<KernelPath> available = available_kernel_paths();
  const char* const wanted = std::getenv("LINESCAN_KERNELS");
  if (!wanted || *wanted == '\0')
    return available.back();

  std::string names;
  for (const KernelPath path : available) {
    if (name_of(path) == wanted)
      return path;
    names += text(names.empty() ? "" : ", ", name_of(path));
  }
  throw Error(Error::Kind::settings,
              text("LINESCAN_KERNELS=", wanted, " is not a path that this processor can run."),
              text("Unset it, or use one of: ", names, "."));
}

}  // namespace

std::string_view name_of(KernelPath path) {
  constexpr std::array<std::string_view, 4> names{"plain", "orc", "avx2", "avx512"};
  return names[static_cast<size_t>(path)];
}

std::vector<KernelPath> available_kernel_paths() {
  std::vector<KernelPath> paths{KernelPath::plain, KernelPath::orc};
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2"))
    paths.push_back(KernelPath::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    paths.push_back(KernelPath::avx512);
#endif
  return paths;
}

KernelPath active_kernel_path() {
  static const KernelPath path = choose_path();
  return path;
}

}  // namespace linescan
