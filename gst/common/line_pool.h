// SPDX-License-Identifier: LGPL-2.1-or-later
// Memory for lines. GStreamer's own allocator aborts when memory runs out; these report it.
#pragma once

#include "gst/common/caps.h"
#include "gst/common/owners.h"

namespace linescan {

// Aligned to a cache line. Throws std::bad_alloc.
BufferPtr allocate_buffer(size_t bytes);

// A configured pool that is not yet active. `max_buffers` is 0 for no limit.
ObjectPtr<GstBufferPool> make_line_pool(GstCaps* caps, size_t bytes, unsigned max_buffers = 0);

// The pool that downstream offers in an answered allocation query, configured, or else our own.
ObjectPtr<GstBufferPool> choose_pool(GstQuery* allocation, size_t bytes);

// Answers upstream's allocation query for an element that reads lines at any stride.
bool propose_allocation(GstQuery* allocation);

}  // namespace linescan
