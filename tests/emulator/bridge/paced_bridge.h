// SPDX-License-Identifier: LGPL-2.1-or-later
// The emulated bridge in real time.
#pragma once

#include <memory>

#include "tests/emulator/bridge/emulated_bridge.h"
#include "tests/emulator/stream_model.h"

namespace linescan::emulator {

struct Pace {
  // The bridge's seconds in a real one.
  double speed = 1;
  // How far the host may fall behind before the bridge overruns. A real bridge allows none, but an
  // emulator cannot tell a late host from its own wait for the processor.
  double patience_ms = 250;
};

// If it cannot be computed in real time it runs slower, and loses nothing by that.
std::unique_ptr<StreamModel> make_paced_bridge(BridgeSettings settings, const Pace& pace);

}  // namespace linescan::emulator
