// SPDX-License-Identifier: LGPL-2.1-or-later
// What the Exif block of a JPEG or PNG says of the picture's layout.
#pragma once

#include "core/files/formats.h"

namespace linescan {

// What stands before the block in a JPEG.
inline constexpr std::string_view exif_signature{"Exif\0\0", 6};

// Sets the orientation, and the resolution unless that is known. `block` starts as a TIFF does.
void read_exif(Bytes block, PictureInfo& info);

}  // namespace linescan
