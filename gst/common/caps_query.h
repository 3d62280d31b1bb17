// SPDX-License-Identifier: LGPL-2.1-or-later
// A filter's answer to a caps query.
#pragma once

#include "gst/common/element.h"

namespace linescan {

// The pad's template, narrowed in the kept fields to what the peer of the other pad takes.
bool answer_caps_query(GstPad* pad, GstPad* other_pad, const KeptFields& kept, GstQuery* query);

}  // namespace linescan
