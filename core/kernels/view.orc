# SPDX-License-Identifier: LGPL-2.1-or-later
# The scalar implementation of these programs is in scale_kernel.cpp.

.function linescan_orc_scale_levels_u8
.dest 2 out uint16_t
.source 1 in uint8_t
.floatparam 4 black
.floatparam 4 gain
.floatparam 4 half
.floatparam 4 top
.temp 2 word
.temp 4 value
convubw word, in
convuwl value, word
convlf value, value
subf value, value, black
mulf value, value, gain
addf value, value, half
maxf value, value, 0
minf value, value, top
convfl value, value
convlw out, value

.function linescan_orc_scale_levels_u16
.dest 2 out uint16_t
.source 2 in uint16_t
.floatparam 4 black
.floatparam 4 gain
.floatparam 4 half
.floatparam 4 top
.temp 4 value
convuwl value, in
convlf value, value
subf value, value, black
mulf value, value, gain
addf value, value, half
maxf value, value, 0
minf value, value, top
convfl value, value
convlw out, value

.function linescan_orc_scale_levels_f32
.dest 2 out uint16_t
.source 4 in float
.floatparam 4 black
.floatparam 4 gain
.floatparam 4 half
.floatparam 4 top
.temp 4 positive
.temp 4 value
subf value, in, black
mulf value, value, gain
addf value, value, half
cmpltf positive, 0, value
andl value, value, positive
minf value, value, top
convfl value, value
convlw out, value
