// SPDX-License-Identifier: LGPL-2.1-or-later
// The one place where exceptions become element errors.
#pragma once

#include <gst/gst.h>

#include <string>

#include "core/error.h"

namespace linescan {

bool is_playing(GstElement* element);

// Sends the log of core/ and hal/ to the debug categories.
void connect_log();

// Call only while an exception is being handled.
void post_current_exception(GstElement* element) noexcept;

// Runs `work`. If it throws, posts an error on the bus and returns false.
template <typename Work>
bool guard(GstElement* element, Work&& work) noexcept {
  try {
    work();
    return true;
  } catch (...) {
    post_current_exception(element);
    return false;
  }
}

void post_warning(GstElement* element, const std::string& message, bool is_stopping = false);

}  // namespace linescan
