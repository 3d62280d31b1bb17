// SPDX-License-Identifier: LGPL-2.1-or-later
// The emulated bridge's options on the command line.
#pragma once

#include <memory>

#include "tests/emulator/program.h"

namespace linescan::emulator {

std::unique_ptr<ModelFactory> make_bridge_factory();

}  // namespace linescan::emulator
