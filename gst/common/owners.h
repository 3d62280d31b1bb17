// SPDX-License-Identifier: LGPL-2.1-or-later
// Scoped owners for GStreamer's types.
#pragma once

#include <gst/gst.h>

#include <memory>

namespace linescan {

template <auto Release>
struct Releaser {
  template <typename T>
  void operator()(T* owned) const {
    Release(owned);
  }
};

struct MiniObjectReleaser {
  void operator()(void* owned) const { gst_mini_object_unref(static_cast<GstMiniObject*>(owned)); }
};

template <typename T>
using ObjectPtr = std::unique_ptr<T, Releaser<gst_object_unref>>;
using BufferPtr = std::unique_ptr<GstBuffer, MiniObjectReleaser>;
using CapsPtr = std::unique_ptr<GstCaps, MiniObjectReleaser>;
using EventPtr = std::unique_ptr<GstEvent, MiniObjectReleaser>;
using MessagePtr = std::unique_ptr<GstMessage, MiniObjectReleaser>;
using QueryPtr = std::unique_ptr<GstQuery, MiniObjectReleaser>;
using StructurePtr = std::unique_ptr<GstStructure, Releaser<gst_structure_free>>;
using StringPtr = std::unique_ptr<gchar, Releaser<g_free>>;

}  // namespace linescan
