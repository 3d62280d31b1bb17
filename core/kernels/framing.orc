# SPDX-License-Identifier: LGPL-2.1-or-later
# The scalar implementations of these programs are in content_kernel.cpp.

.function linescan_orc_mark_beyond_gray8
.dest 4 beyond uint32_t
.source 1 in uint8_t
.param 4 mirror
.param 4 limit
.temp 2 word
.temp 4 value
convubw word, in
convuwl value, word
xorl value, value, mirror
cmpgtsl value, value, limit
andl beyond, value, 1

.function linescan_orc_mark_beyond_gray16
.dest 4 beyond uint32_t
.source 2 in uint16_t
.param 4 mirror
.param 4 limit
.temp 4 value
convuwl value, in
xorl value, value, mirror
cmpgtsl value, value, limit
andl beyond, value, 1

.function linescan_orc_mark_beyond_float
.dest 4 beyond uint32_t
.source 4 in float
.floatparam 4 mirror
.floatparam 4 limit
.temp 4 value
mulf value, in, mirror
cmpltf value, limit, value
andl beyond, value, 1

.function linescan_orc_mark_beyond_rgba16
.dest 4 beyond uint32_t
.source 8 in uint16_t
.param 2 mirror
.param 4 limit
.temp 4 red_green
.temp 4 blue_alpha
.temp 2 most
.temp 2 other
.temp 4 value
splitql blue_alpha, red_green, in
splitlw other, most, red_green
xorw most, most, mirror
xorw other, other, mirror
maxuw most, most, other
convlw other, blue_alpha
xorw other, other, mirror
maxuw most, most, other
convuwl value, most
cmpgtsl value, value, limit
andl beyond, value, 1
