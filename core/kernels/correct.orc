# SPDX-License-Identifier: LGPL-2.1-or-later
# The scalar implementations of these programs are in correct_kernels.cpp.

.function linescan_orc_dark_flat_u8
.dest 1 out uint8_t
.source 1 in uint8_t
.source 4 dark float
.source 4 gain float
.floatparam 4 fraction
.floatparam 4 offset
.param 4 rounder_bits
.param 2 highest_valid
.temp 2 raw
.temp 2 word
.temp 4 value
convubw raw, in
convuwl value, raw
convlf value, value
subf value, value, dark
mulf value, value, gain
addf value, value, fraction
addf value, value, offset
maxsl value, value, rounder_bits
subl value, value, rounder_bits
convssslw word, value
cmpgtsw raw, raw, highest_valid
shruw raw, raw, 1
maxsw word, word, raw
convsuswb out, word

.function linescan_orc_dark_flat_u16
.dest 2 out uint16_t
.source 2 in uint16_t
.source 4 dark float
.source 4 gain float
.floatparam 4 fraction
.floatparam 4 offset
.param 4 rounder_bits
.param 2 highest_valid
.temp 2 raw
.temp 2 word
.temp 4 value
loadw raw, in
convuwl value, raw
convlf value, value
subf value, value, dark
mulf value, value, gain
addf value, value, fraction
addf value, value, offset
maxsl value, value, rounder_bits
subl value, value, rounder_bits
convsuslw word, value
subusw raw, raw, highest_valid
cmpeqw raw, raw, 0
xorw raw, raw, -1
orw out, word, raw

.function linescan_orc_dark_flat_f32
.dest 4 out float
.source 4 in float
.source 4 dark float
.source 4 gain float
.floatparam 4 offset
.temp 4 value
subf value, in, dark
mulf value, value, gain
addf out, value, offset
