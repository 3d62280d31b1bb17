// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/decoder.h"

namespace linescan {

std::unique_ptr<Decoder> make_table_decoder(const InputFile& file,
                                            const TableOptions& /*options*/) {
  throw file.format_error("is not a TIFF, PNG or PNM picture.", "Convert it to one of these.");
}

}  // namespace linescan
