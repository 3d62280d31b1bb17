// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/table/csv_output.h"

namespace linescan {

void CsvOutput::end_row() {
  constexpr size_t batch_bytes = size_t{64} << 10;
  pending_.back() = '\n';
  if (pending_.size() >= batch_bytes)
    flush();
}

void CsvOutput::flush() {
  const uint64_t start = file_.size();
  try {
    file_.append(bytes_of(pending_));
  } catch (const Error&) {
    const size_t whole_rows = pending_.substr(0, file_.size() - start).rfind('\n') + 1;
    pending_.clear();
    file_.truncate(start + whole_rows);
    throw;
  }
  pending_.clear();
}

}  // namespace linescan
