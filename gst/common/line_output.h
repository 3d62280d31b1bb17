// SPDX-License-Identifier: LGPL-2.1-or-later
// The sending side of an element: gathers rows into pooled buffers, and keeps the caps true to each
// buffer's height. Use it only with the stream lock held.
#pragma once

#include <gst/gst.h>

#include <functional>
#include <optional>
#include <vector>

#include "gst/common/caps.h"
#include "gst/common/line_buffer.h"

namespace linescan {

class LineOutput : public RowSink {
 public:
  // `after_caps` is called whenever caps have been sent.
  explicit LineOutput(GstPad* src_pad, std::function<void()> after_caps = {})
      : pad_(src_pad), after_caps_(std::move(after_caps)) {}
  ~LineOutput() override;

  // Sends the caps, unless the height is 0, which leaves them to push_block(). Another stream ends
  // the block being filled; another height or rate starts with the next block.
  void set_format(const BlockFormat& format, GstCaps* like = nullptr);

  // A block goes downstream when it is full and the next row or commit() comes.
  std::span<std::byte> add_row(const LineRecord& record) override;
  size_t pending_rows() const { return filled_; }
  // Sends the pending rows as a shorter buffer. Pads them if downstream insists on the height.
  void end_block();
  // Sends the pending rows at full height, with padding.
  void pad_block();
  void discard_block();

  // Sends rows that the caller has gathered at the default stride, with caps for their count.
  void push_block(BufferPtr buffer, std::span<const LineRecord> records);
  // A buffer of the format's size from the pool, for push(). Null when flushing.
  BufferPtr acquire();
  // Sends a finished buffer of the format's size.
  void push(BufferPtr buffer);

  // The next buffer is flagged DISCONT.
  void mark_discont() { discont_ = true; }
  // Sends a full block, and returns how downstream has answered since the last commit().
  GstFlowReturn commit();
  // The next block asks downstream for a pool again.
  void renew_pool() { pool_format_.reset(); }
  // Forgets the caps and frees the pool.
  void stop();

 private:
  bool announce(const BlockFormat& format);
  void require(const BlockFormat& format);
  void begin_block();
  void send(BufferPtr buffer);
  void release_pool();

  GstPad* pad_;
  std::function<void()> after_caps_;
  BlockFormat format_;
  CapsPtr like_;
  // Whether the pad's caps are those of `format_`, which spares comparing them for each buffer.
  bool caps_current_ = false;

  ObjectPtr<GstBufferPool> pool_;
  std::optional<std::pair<LineFormat, size_t>> pool_format_;

  BufferPtr block_;
  std::optional<MappedLines> mapped_;
  std::vector<LineRecord> records_;
  size_t filled_ = 0;
  // Takes the rows that have nowhere to go while downstream is flushing.
  LineBlock spare_row_;

  bool discont_ = true;
  GstFlowReturn flow_ = GST_FLOW_OK;
};

}  // namespace linescan
