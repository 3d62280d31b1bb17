// SPDX-License-Identifier: LGPL-2.1-or-later
// The short run for CI: the same mutations of the seeds every time, with any compiler.
#include <array>
#include <cstdio>
#include <random>

#include "tests/fuzz/target.h"

using namespace linescan::fuzz;

namespace {

constexpr int runs = 2000;

void mutate(std::string& input, const Seeds& seeds, std::mt19937& random) {
  constexpr std::array<uint32_t, 7> edges{0, 1, 255, 65535, 1U << 20, 0x7fffffff, 0xffffffff};
  const size_t at = random() % (input.size() + 1);
  const size_t length = 1 + random() % 24;
  const std::string& other = seeds[random() % seeds.size()];
  switch (random() % 5) {
    case 0:
      input.replace(at, 1, 1, static_cast<char>(random()));
      break;
    case 1:
      input.erase(at, length);
      break;
    case 2:
      input.insert(at, other.substr(random() % other.size(), length));
      break;
    case 3:
      input.insert(at, std::to_string(edges[random() % edges.size()]));
      break;
    default:
      put_number(input, at, edges[random() % edges.size()]);
  }
}

}  // namespace

int main(int argc, char** argv) {
  const Target& target = find_target(argc > 1 ? argv[1] : "");
  const Seeds seeds = target.seeds();
  std::mt19937 random(1);
  for (int run = 0; run < runs; ++run) {
    std::string input = seeds[run % seeds.size()];
    for (int changes = run % 7; changes > 0; --changes)
      mutate(input, seeds, random);
    target.run(input);
  }
  std::printf("%d inputs\n", runs);
}
