// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/bridge_factory.h"
#include "tests/emulator/program.h"

int main(int argc, char** argv) {
  using namespace linescan::emulator;
  return run_program(argc, argv, *make_bridge_factory());
}
