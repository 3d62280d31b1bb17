// SPDX-License-Identifier: LGPL-2.1-or-later
// A private /sys and /dev with one USB device in them.
#pragma once

#include <umockdev.h>

#include <string>

#include "tests/emulator/descriptors.h"
#include "tests/emulator/owned.h"

namespace linescan::emulator {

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
