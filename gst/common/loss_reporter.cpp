// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/loss_reporter.h"

#include "core/text.h"
#include "gst/common/guard.h"

namespace linescan {

void LossReporter::add(uint64_t lines) {
  total_ += lines;
  if (!last_warning_ || std::chrono::steady_clock::now() - *last_warning_ > std::chrono::seconds(1))
    flush();
}

void LossReporter::flush() {
  const uint64_t lines = total_ - reported_;
  if (lines == 0)
    return;
  reported_ += lines;
  last_warning_ = std::chrono::steady_clock::now();
  post_warning(element_, text(lines, lines == 1 ? " line was" : " lines were", " lost (", reported_,
                              " in all). ", advice_));
}

void LossReporter::reset() {
  total_ = 0;
  reported_ = 0;
  last_warning_.reset();
}

}  // namespace linescan
