// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/common/row_loan.h"

#include <utility>

#include "gst/common/line_pool.h"

namespace linescan {
namespace {

constexpr const char* borrower_field = "linescan-borrower-thread";

GQuark loan_quark() {
  static const GQuark quark = g_quark_from_static_string("linescan-loan");
  return quark;
}

guint64 this_thread() {
  return reinterpret_cast<uintptr_t>(g_thread_self());
}

void drop_buffer(gpointer buffer) {
  gst_buffer_unref(GST_BUFFER_CAST(buffer));
}

}  // namespace

void ask_for_loans(GstQuery* allocation) {
  gst_structure_set(gst_query_writable_structure(allocation), borrower_field, G_TYPE_UINT64,
                    this_thread(), nullptr);
}

BufferPtr take_loan(GstBufferPool* pool, size_t bytes) {
  if (bytes < least_loan_bytes)
    return nullptr;
  BufferPtr loan(GST_BUFFER_CAST(g_object_steal_qdata(G_OBJECT(pool), loan_quark())));
  return loan && gst_buffer_get_size(loan.get()) == bytes ? std::move(loan) : nullptr;
}

void RowLender::answer(GstQuery* allocation, size_t bytes) {
  if (pool_)
    g_object_set_qdata(G_OBJECT(pool_.get()), loan_quark(), nullptr);
  guint64 thread = 0;
  gst_structure_get_uint64(gst_query_get_structure(allocation), borrower_field, &thread);
  pool_ = thread == this_thread() && bytes >= least_loan_bytes ? make_idle_line_pool() : nullptr;
  if (pool_)
    gst_query_add_allocation_pool(allocation, pool_.get(), bytes, 0, 0);
}

void RowLender::lend(GstBuffer* block, std::byte* rows, size_t bytes) {
  g_object_set_qdata_full(
      G_OBJECT(pool_.get()), loan_quark(),
      gst_buffer_new_wrapped_full({}, rows, bytes, 0, bytes, gst_buffer_ref(block), drop_buffer),
      drop_buffer);
  rows_ = rows;
}

void RowLender::recall() {
  if (std::exchange(rows_, nullptr) && pool_)
    g_object_set_qdata(G_OBJECT(pool_.get()), loan_quark(), nullptr);
}

}  // namespace linescan
