// SPDX-License-Identifier: LGPL-2.1-or-later
// A kernel is a pixel loop with a scalar implementation in C++ and an ORC program. The compiler
// also vectorises the scalar one for AVX2 and AVX-512, which ORC does not reach. All paths give
// identical pixels.
//
//   [[gnu::always_inline]] inline void add_scalar(std::span<uint32_t> sum, ...) { ... }
//   void add_orc(std::span<uint32_t> sum, ...) { linescan_orc_add(sum.data(), ...); }
//   const Kernel<void(std::span<uint32_t>, ...)> add = make_kernel<add_scalar>(add_orc);
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

#if defined(__x86_64__)
#define LINESCAN_TARGET(features) [[gnu::target(features)]]
#else
#define LINESCAN_TARGET(features)
#endif

#if defined(__clang__)
#define LINESCAN_AVX512 "avx512f,avx512bw,avx512dq,avx512vl"
#else
#define LINESCAN_AVX512 "avx512f,avx512bw,avx512dq,avx512vl,prefer-vector-width=512"
#endif

namespace linescan {

enum class KernelPath { plain, orc, avx2, avx512 };

std::string_view name_of(KernelPath path);

// The paths that this processor can run, slowest first.
std::vector<KernelPath> available_kernel_paths();

// The fastest path, or the one that LINESCAN_KERNELS names. Chosen once; throws if the variable
// names a path that is not available.
KernelPath active_kernel_path();

template <typename Signature>
struct Kernel {
  std::array<Signature*, 4> paths;

  Signature* operator[](KernelPath path) const { return paths[static_cast<size_t>(path)]; }
  Signature* active() const { return (*this)[active_kernel_path()]; }
};

template <auto Scalar, typename Result, typename... Arguments>
struct CompiledScalar {
  static Result plain(Arguments... arguments) { return Scalar(arguments...); }
  LINESCAN_TARGET("avx2") static Result avx2(Arguments... arguments) {
    return Scalar(arguments...);
  }
  LINESCAN_TARGET(LINESCAN_AVX512) static Result avx512(Arguments... arguments) {
    return Scalar(arguments...);
  }
};

// `Scalar` must be always_inline, or the wider targets would only call the plain code.
template <auto Scalar, typename Result, typename... Arguments>
constexpr Kernel<Result(Arguments...)> make_kernel(Result (*orc)(Arguments...)) {
  using Compiled = CompiledScalar<Scalar, Result, Arguments...>;
  return {{Compiled::plain, orc, Compiled::avx2, Compiled::avx512}};
}

}  // namespace linescan
