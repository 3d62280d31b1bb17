// SPDX-License-Identifier: LGPL-2.1-or-later
// A private /sys and /dev with one USB device in them.
#pragma once

#include <umockdev.h>

#include <memory>
#include <string>

#include "tests/emulator/descriptors.h"

namespace linescan::emulator {

struct Unreferencer {
  void operator()(void* object) const { g_object_unref(object); }
};

// A scoped owner for umockdev's objects.
template <typename T>
using Owned = std::unique_ptr<T, Unreferencer>;

class Testbed {
 public:
  Testbed();

  void plug(const Identity& identity, UMockdevIoctlBase* ioctl_handler);
  void unplug();
  // Takes all permissions from the device node.
  void lock_node();

  // What a client needs in UMOCKDEV_DIR.
  std::string folder() const;

 private:
  Owned<UMockdevTestbed> testbed_;
};

}  // namespace linescan::emulator
