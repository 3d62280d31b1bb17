// SPDX-License-Identifier: LGPL-2.1-or-later
// The sending side of linestreamenc: puts packets into buffers, and pushes them.
#pragma once

#include <gst/gst.h>

#include <memory>
#include <utility>

#include "core/lscan/packet.h"
#include "gst/common/line_buffer.h"
#include "gst/common/owners.h"

namespace linescan {

// Keeps a buffer mapped, and out of its pool, while packets point into it.
struct HeldInput {
  HeldInput(BufferPtr input, const LineFormat& format, std::span<LineRecord> records)
      : buffer(std::move(input)), mapped(buffer.get(), format, records, GST_MAP_READ) {}

  BufferPtr buffer;
  MappedLines mapped;
};

struct OutgoingPacket {
  // The packet's bytes are the head and then the rows, which lie in `input`.
  lscan::Bytes head;
  ConstLines rows;
  const std::shared_ptr<HeldInput>& input;
  GstClockTime pts = GST_CLOCK_TIME_NONE;
  GstClockTime duration = GST_CLOCK_TIME_NONE;
  // A receiver can start here.
  bool is_key = false;

  size_t pixel_bytes() const { return rows.rows() * rows.format.bytes(); }
};

// Use it only with the stream lock held, or streaming stopped.
class PacketOutput {
 public:
  explicit PacketOutput(GstPad* src_pad) : pad_(src_pad) {}
  ~PacketOutput() { stop(); }
  PacketOutput(const PacketOutput&) = delete;
  PacketOutput& operator=(const PacketOutput&) = delete;

  // Sends the packet as a buffer of its own.
  void send(const OutgoingPacket& packet);
  // The same bytes, but small packets wait for each other: a buffer costs more than a short line.
  void gather(const OutgoingPacket& packet);
  void send_gathered();
  // How downstream has answered since the last call.
  GstFlowReturn take_flow() { return std::exchange(flow_, GST_FLOW_OK); }
  // Drops what was gathered, and frees the pool.
  void stop();

 private:
  BufferPtr copy(const OutgoingPacket& packet);
  void append(lscan::Bytes bytes, GstClockTime pts);
  BufferPtr acquire(size_t bytes);
  void push(BufferPtr buffer);
  void release_pool();

  GstPad* pad_;
  ObjectPtr<GstBufferPool> pool_;
  size_t pool_bytes_ = 0;
  BufferPtr gathered_;
  GstMapInfo gathered_map_{};
  size_t gathered_bytes_ = 0;
  uint64_t sent_bytes_ = 0;
  GstFlowReturn flow_ = GST_FLOW_OK;
};

}  // namespace linescan
