// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/linescanio/packet_output.h"

#include <algorithm>
#include <new>

#include "gst/common/line_pool.h"

namespace linescan {
namespace {

// From this size on, pixels go downstream in upstream's memory. Below it a copy costs less than
// more memory objects.
constexpr size_t min_shared_bytes = size_t{8} << 10;
// Gathered buffers end at multiples of this in the stream, as whole pages are the quickest to
// write. It fits the second-level cache.
constexpr size_t gather_bytes = size_t{256} << 10;
// Above this, the copy costs more than the gathering saves.
constexpr size_t max_gathered_packet_bytes = size_t{128} << 10;

BufferPtr share(const OutgoingPacket& packet) {
  using Holder = std::shared_ptr<HeldInput>;
  const size_t size = packet.pixel_bytes();
  BufferPtr buffer(gst_buffer_new_memdup(packet.head.data(), packet.head.size()));
  gst_buffer_append_memory(
      buffer.get(),
      gst_memory_new_wrapped(GST_MEMORY_FLAG_READONLY, const_cast<std::byte*>(packet.rows.data),
                             size, 0, size, new Holder(packet.input),
                             [](gpointer holder) { delete static_cast<Holder*>(holder); }));
  return buffer;
}

}  // namespace

void PacketOutput::send(const OutgoingPacket& packet) {
  send_gathered();
  if (flow_ != GST_FLOW_OK)
    return;
  BufferPtr buffer;
  if (packet.rows.rows() == 0)
    buffer.reset(gst_buffer_new_memdup(packet.head.data(), packet.head.size()));
  else if (packet.rows.stride == packet.rows.format.bytes() &&
           packet.pixel_bytes() >= min_shared_bytes)
    buffer = share(packet);
  else
    buffer = copy(packet);
  GST_BUFFER_PTS(buffer.get()) = packet.pts;
  GST_BUFFER_DURATION(buffer.get()) = packet.duration;
  if (!packet.is_key)
    GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
  push(std::move(buffer));
}

BufferPtr PacketOutput::copy(const OutgoingPacket& packet) {
  const size_t size = packet.head.size() + packet.pixel_bytes();
  BufferPtr buffer = acquire(size);
  GstMapInfo map;
  gst_buffer_map(buffer.get(), &map, GST_MAP_WRITE);
  std::byte* at =
      std::copy(packet.head.begin(), packet.head.end(), reinterpret_cast<std::byte*>(map.data));
  for (size_t y = 0; y < packet.rows.rows(); ++y)
    at = std::copy_n(packet.rows.row(y).data(), packet.rows.format.bytes(), at);
  gst_buffer_unmap(buffer.get(), &map);
  gst_buffer_set_size(buffer.get(), static_cast<gssize>(size));
  return buffer;
}

void PacketOutput::gather(const OutgoingPacket& packet) {
  if (packet.pixel_bytes() > max_gathered_packet_bytes) {
    send(packet);
    return;
  }
  append(packet.head, packet.pts);
  for (size_t y = 0; y < packet.rows.rows(); ++y)
    append(packet.rows.row(y), packet.pts);
}

void PacketOutput::append(lscan::Bytes bytes, GstClockTime pts) {
  while (!bytes.empty() && flow_ == GST_FLOW_OK) {
    if (!gathered_) {
      gathered_ = acquire(gather_bytes);
      GST_BUFFER_PTS(gathered_.get()) = pts;
      GST_BUFFER_FLAG_SET(gathered_.get(), GST_BUFFER_FLAG_DELTA_UNIT);
      gst_buffer_map(gathered_.get(), &gathered_map_, GST_MAP_WRITE);
    }
    const size_t room = gather_bytes - (sent_bytes_ + gathered_bytes_) % gather_bytes;
    const size_t count = std::min(bytes.size(), room);
    std::copy_n(bytes.data(), count,
                reinterpret_cast<std::byte*>(gathered_map_.data) + gathered_bytes_);
    gathered_bytes_ += count;
    bytes = bytes.subspan(count);
    if (count == room)
      send_gathered();
  }
}

void PacketOutput::send_gathered() {
  if (!gathered_)
    return;
  gst_buffer_unmap(gathered_.get(), &gathered_map_);
  gst_buffer_set_size(gathered_.get(), static_cast<gssize>(std::exchange(gathered_bytes_, 0)));
  push(std::move(gathered_));
}

void PacketOutput::push(BufferPtr buffer) {
  sent_bytes_ += gst_buffer_get_size(buffer.get());
  flow_ = gst_pad_push(pad_, buffer.release());
}

BufferPtr PacketOutput::acquire(size_t bytes) {
  if (bytes > pool_bytes_) {
    release_pool();
    pool_ = make_line_pool(nullptr, bytes);
    gst_buffer_pool_set_active(pool_.get(), TRUE);
    pool_bytes_ = bytes;
  }
  GstBuffer* buffer = nullptr;
  if (gst_buffer_pool_acquire_buffer(pool_.get(), &buffer, nullptr) != GST_FLOW_OK)
    throw std::bad_alloc();
  return BufferPtr(buffer);
}

void PacketOutput::release_pool() {
  if (pool_)
    gst_buffer_pool_set_active(pool_.get(), FALSE);
  pool_.reset();
  pool_bytes_ = 0;
}

void PacketOutput::stop() {
  if (gathered_)
    gst_buffer_unmap(gathered_.get(), &gathered_map_);
  gathered_.reset();
  gathered_bytes_ = 0;
  sent_bytes_ = 0;
  flow_ = GST_FLOW_OK;
  release_pool();
}

}  // namespace linescan
