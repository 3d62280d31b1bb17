// SPDX-License-Identifier: LGPL-2.1-or-later
// The date and time at which a live scan began.
#pragma once

#include "core/description.h"

namespace linescan {

namespace field {
// Local time with its offset, as in RFC 3339: 2026-03-01T14:05:09+01:00.
inline constexpr Field<std::string> start_time{"start-time"};
}  // namespace field

struct CivilTime {
  int year, month, day, hour, minute, second;
};

struct StartTime {
  CivilTime local;
  CivilTime utc;
};

void set_start_time_to_now(Description& description);
// Empty if the field is absent or unreadable.
std::optional<StartTime> start_time_of(const Description& description);

}  // namespace linescan
