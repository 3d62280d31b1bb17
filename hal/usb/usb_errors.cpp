// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/usb/usb_errors.h"

#include "core/text.h"

namespace linescan {

int transfer_result(const libusb_transfer& transfer) {
  switch (transfer.status) {
    case LIBUSB_TRANSFER_COMPLETED:
      return LIBUSB_SUCCESS;
    case LIBUSB_TRANSFER_TIMED_OUT:
      return LIBUSB_ERROR_TIMEOUT;
    case LIBUSB_TRANSFER_CANCELLED:
      return LIBUSB_ERROR_INTERRUPTED;
    case LIBUSB_TRANSFER_STALL:
      return LIBUSB_ERROR_PIPE;
    case LIBUSB_TRANSFER_NO_DEVICE:
      return LIBUSB_ERROR_NO_DEVICE;
    case LIBUSB_TRANSFER_OVERFLOW:
      return LIBUSB_ERROR_OVERFLOW;
    default:
      return LIBUSB_ERROR_IO;
  }
}

Error usb_error(int code, const std::string& device_name) {
  const auto error = [&](Error::Kind kind, std::string_view what, const std::string& remedy) {
    return Error(kind, text("The device ", device_name, ' ', what, '.'), remedy);
  };
  switch (code) {
    case LIBUSB_ERROR_ACCESS:
      return error(Error::Kind::permission, "cannot be opened: permission denied",
                   "Install its udev rule (70-linescan-sts.rules, or the template "
                   "70-linescan-bridge.rules.example), then plug it in again.");
    case LIBUSB_ERROR_BUSY:
      return error(Error::Kind::busy, "is busy",
                   "Close the other program, or unbind the kernel driver, that is using it.");
    case LIBUSB_ERROR_NO_DEVICE:
      return error(Error::Kind::device, "was unplugged", "Plug it in and start again.");
    case LIBUSB_ERROR_PIPE:
      return error(Error::Kind::device, "stalled its USB endpoint",
                   "Start again; if it stalls again, unplug it and plug it back in.");
    case LIBUSB_ERROR_TIMEOUT:
      return error(Error::Kind::device, "does not take commands",
                   "Check its power and its firmware, or unplug it and plug it back in.");
    case LIBUSB_ERROR_OVERFLOW:
      return error(Error::Kind::device, "sent a packet larger than its descriptor allows",
                   "Check its firmware and the cable.");
    case LIBUSB_ERROR_NO_MEM:
      return error(Error::Kind::device, "cannot get memory for its USB transfers",
                   "Raise /sys/module/usbcore/parameters/usbfs_memory_mb, which all USB "
                   "programs share.");
    default:
      return error(Error::Kind::device, text("had a USB bus error (", libusb_error_name(code), ')'),
                   "Check that it is still plugged in, or try another cable or port.");
  }
}

}  // namespace linescan
