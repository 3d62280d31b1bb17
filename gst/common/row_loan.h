// SPDX-License-Identifier: LGPL-2.1-or-later
// An element that gathers rows lends the next ones of its block to the filter before it, which then
// writes them where they belong. The loan is a buffer that keeps the block alive. It waits in a
// pool that the lender offers in the allocation query, and whoever finds none uses that pool as
// usual.
#pragma once

#include <cstddef>

#include "gst/common/owners.h"

namespace linescan {

// A loan is a new buffer each time, which costs more than copying fewer bytes than this.
inline constexpr size_t least_loan_bytes = 16384;

// For the borrower, in its allocation query.
void ask_for_loans(GstQuery* allocation);
// Null unless a loan of that size waits.
BufferPtr take_loan(GstBufferPool* pool, size_t bytes);

class RowLender {
 public:
  // Only a filter in the same thread gets loans: behind a queue, other rows would arrive first.
  void answer(GstQuery* allocation, size_t bytes);
  bool has_borrower() const { return pool_ != nullptr; }

  // `rows` lie in `block`, and stay valid without a mapping.
  void lend(GstBuffer* block, std::byte* rows, size_t bytes);
  // Null unless rows are lent.
  const std::byte* lent_rows() const { return rows_; }
  // Ends the loan. If it has been taken and still lives, the block remains shared.
  void recall();

 private:
  ObjectPtr<GstBufferPool> pool_;
  const std::byte* rows_ = nullptr;
};

}  // namespace linescan
