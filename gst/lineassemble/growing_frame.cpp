// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/lineassemble/growing_frame.h"

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <new>
#include <utility>

namespace linescan {

struct GrowingFrame::Block {
  // Large blocks grow by remapping their pages, so the rows in them are not copied again.
  void grow_to(size_t bytes) {
    void* const old = data.release();
    void* const grown = std::realloc(old, bytes);
    data.reset(static_cast<std::byte*>(grown ? grown : old));
    if (!grown)
      throw std::bad_alloc();
    capacity = bytes;
  }

  std::unique_ptr<std::byte, Releaser<std::free>> data;
  size_t capacity = 0;
  // A buffer may outlive the element.
  std::weak_ptr<Spares> home;
  std::unique_ptr<Block> next_spare;
};

// Blocks come back from any thread. They form a list, so that a return cannot fail.
struct GrowingFrame::Spares {
  ~Spares() {
    while (first)
      first = std::move(first->next_spare);
  }

  std::unique_ptr<Block> take() {
    const std::lock_guard lock(mutex);
    return first ? std::exchange(first, std::move(first->next_spare)) : std::make_unique<Block>();
  }

  static void give_back(gpointer released) {
    std::unique_ptr<Block> block(static_cast<Block*>(released));
    if (const std::shared_ptr<Spares> home = block->home.lock()) {
      const std::lock_guard lock(home->mutex);
      block->next_spare = std::move(home->first);
      home->first = std::move(block);
    }
  }

  std::mutex mutex;
  std::unique_ptr<Block> first;
};

GrowingFrame::GrowingFrame(const LineFormat& format, size_t row_limit)
    : format_(format), row_limit_(row_limit), spares_(std::make_shared<Spares>()) {}

GrowingFrame::~GrowingFrame() = default;

std::span<std::byte> GrowingFrame::add_row(const LineRecord& record) {
  if (!block_)
    block_ = spares_->take();
  const size_t stride = format_.stride();
  const size_t rows = records_.size() + 1;
  if (block_->capacity < rows * stride)
    block_->grow_to(std::min(2 * rows, row_limit_) * stride);
  records_.push_back(record);
  std::byte* const row = block_->data.get() + (rows - 1) * stride;
  std::fill(row + format_.bytes(), row + stride, std::byte{});
  return {row, format_.bytes()};
}

BufferPtr GrowingFrame::take_buffer() {
  const size_t bytes = records_.size() * format_.stride();
  block_->home = spares_;
  Block* const block = block_.release();
  return BufferPtr(gst_buffer_new_wrapped_full({}, block->data.get(), bytes, 0, bytes, block,
                                               Spares::give_back));
}

}  // namespace linescan
