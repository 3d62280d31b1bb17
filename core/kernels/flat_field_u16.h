// SPDX-License-Identifier: LGPL-2.1-or-later
// The usual case of dark and flat correction, 16 bits without a pedestal, written out for AVX2 and
// AVX-512. x86 clips and narrows in one instruction, which compilers do not find. The pixels are
// those of the scalar implementation in correct_kernels.cpp.
#pragma once

#include "core/kernels/correct_kernels.h"

namespace linescan {

// Each does whole vectors only, and returns how many samples those were; 0 on other processors.
size_t flat_field_u16_avx2(std::span<uint16_t> out, const uint16_t* in, const DarkFlatTerms& terms);
size_t flat_field_u16_avx512(std::span<uint16_t> out, const uint16_t* in,
                             const DarkFlatTerms& terms);

}  // namespace linescan
