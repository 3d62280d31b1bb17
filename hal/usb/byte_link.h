// SPDX-License-Identifier: LGPL-2.1-or-later
// A stream of bytes to and from a device, with no message boundaries.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

namespace linescan {

// Bytes are received in the background into a bounded buffer. When that is full the link takes no
// more, so the device has to wait: the link itself never drops a byte. What the device had left
// over from an earlier user may come first. One thread reads; any thread may write and cancel.
class ByteLink {
 public:
  virtual ~ByteLink() = default;

  // Returns when the device has taken all of it, and throws if it has not within two seconds.
  // Works while cancelled, and while another thread is in read().
  virtual void write(std::span<const uint8_t> bytes) = 0;

  // Waits until there is at least one byte, and returns how many it copied: 0 after the timeout,
  // or while cancelled. Once the link has failed, and all that had arrived has been read, throws.
  virtual size_t read(std::span<uint8_t> into, std::chrono::milliseconds timeout) = 0;
  // When the bytes of the last read() had reached the host. For the thread that reads.
  virtual std::chrono::steady_clock::time_point arrival() const {
    return std::chrono::steady_clock::now();
  }

  // Takes no more from the device, for good. Bytes that were held back until more would follow
  // become readable, and after them read() returns 0 at once. For the thread that reads.
  virtual void end_reading() = 0;

  // While set, read() returns at once, also if it is waiting. No byte is lost by it.
  virtual void set_cancelled(bool cancelled) = 0;

  // The most that it carries from the device, sustained.
  virtual double bytes_per_second() const = 0;
  // How much it holds before the device has to wait.
  virtual size_t buffer_bytes() const = 0;
  // For messages, as the `device` property spells it.
  virtual std::string name() const = 0;
};

}  // namespace linescan
