// SPDX-License-Identifier: LGPL-2.1-or-later
// Many lines with losses through the whole chain, each of which must be accounted for.
#pragma once

#include <cstdint>

namespace linescan::test {

// No sensor gives every filter work: the ELIS-1024 has several reads, and the KLI-8023 has colour.
enum class LongRunSensor { elis, kli };

struct LongRunFigures {
  uint64_t produced = 0;
  uint64_t delivered = 0;
  uint64_t lost = 0;
  // At the chain's end.
  uint64_t rows = 0;
  uint64_t filled_rows = 0;
  double stream_hours = 0;
  // How far a frame's timestamp or a row's device time was from its line number times the period.
  uint64_t worst_time_error_ns = 0;
  // Resident memory after a tenth of the lines, and the most from then on.
  uint64_t early_bytes = 0;
  uint64_t most_bytes = 0;
};

// Delivers `lines`, with a loss after each `lose_every`. Throws if the counts or the times are off.
LongRunFigures run_long(LongRunSensor sensor, uint64_t lines, uint64_t lose_every);

}  // namespace linescan::test
