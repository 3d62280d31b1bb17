// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/description.h"

#include "tests/fuzz/target.h"

namespace linescan::fuzz {
namespace {

void parse_description(std::string_view input) {
  const Description read = Description::from_text(input, 8);
  require(Description::from_text(read.to_text(8), 8) == read, "a description reads back the same");
}

Seeds description_seeds() {
  return {
      "linescan-width=8\nlinescan-sensor=\"a%20b\"\nlinescan-adc-bits=14\n"
      "linescan-pixel-pitch=7.8\nlinescan-wavelengths=[340.5,0.45,1e-06]\n"};
}

}  // namespace

const Target description_target{"description", parse_description, description_seeds};

}  // namespace linescan::fuzz
