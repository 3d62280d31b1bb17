// SPDX-License-Identifier: LGPL-2.1-or-later
// What libusb's codes mean to the user.
#pragma once

#include <libusb.h>

#include <string>

#include "core/error.h"

namespace linescan {

// The libusb_error that matches a finished transfer's status; LIBUSB_SUCCESS if it completed.
int transfer_result(const libusb_transfer& transfer);

Error usb_error(int code, const std::string& device_name);

}  // namespace linescan
