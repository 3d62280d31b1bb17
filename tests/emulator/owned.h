// SPDX-License-Identifier: LGPL-2.1-or-later
// A scoped owner for umockdev's objects.
#pragma once

#include <glib-object.h>

#include <memory>

namespace linescan::emulator {

struct Unreferencer {
  void operator()(void* object) const { g_object_unref(object); }
};

template <typename T>
using Owned = std::unique_ptr<T, Unreferencer>;

}  // namespace linescan::emulator
