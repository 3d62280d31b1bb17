// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/framing/options.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace linescan {

size_t FramingOptions::row_limit(const LineFormat& format) const {
  return height > 0 ? height : std::min<size_t>(max_height, max_block_bytes / format.stride());
}

void FramingOptions::check(const LineFormat& format) const {
  check_block_size(format, height);
  if (waterfall_rate_hz > 0) {
    if (height == 0 || trigger != FrameTrigger::none) {
      throw Error(Error::Kind::settings, "A waterfall shows the newest lines in a fixed height.",
                  "Use a height above 0 and trigger=none, or waterfall-rate=0.");
    }
    return;
  }
  const size_t limit = row_limit(format);
  const auto check_fits = [&](const char* name, unsigned lines) {
    if (lines < limit)
      return;
    throw Error(
        Error::Kind::settings,
        text(name, "=", lines, " leaves no room for new lines in a frame of ", limit, "."),
        text("Use at most ", limit - 1, ", or raise ", height > 0 ? "height." : "max-height."));
  };
  check_fits("overlap", overlap);
  if (trigger != FrameTrigger::none)
    check_fits("pre-lines", pre_lines);
}

}  // namespace linescan
