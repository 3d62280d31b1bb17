# SPDX-License-Identifier: LGPL-2.1-or-later
# The scalar implementations in geometry_kernels.cpp and fir_u16.cpp say what each program does.

.function linescan_orc_mix4_u8
.dest 1 out uint8_t
.source 1 in0 uint8_t
.source 1 in1 uint8_t
.source 1 in2 uint8_t
.source 1 in3 uint8_t
.floatparam 4 weight0
.floatparam 4 weight1
.floatparam 4 weight2
.floatparam 4 weight3
.temp 4 sum
.temp 4 term
.temp 2 word
convubw word, in0
convuwl sum, word
convlf sum, sum
mulf sum, sum, weight0
convubw word, in1
convuwl term, word
convlf term, term
mulf term, term, weight1
addf sum, sum, term
convubw word, in2
convuwl term, word
convlf term, term
mulf term, term, weight2
addf sum, sum, term
convubw word, in3
convuwl term, word
convlf term, term
mulf term, term, weight3
addf sum, sum, term
addf sum, sum, 0.5
convfl sum, sum
convssslw word, sum
convsuswb out, word

.function linescan_orc_mix2_u16
.dest 2 out uint16_t
.source 2 in0 uint16_t
.source 2 in1 uint16_t
.param 2 weight0
.param 2 weight1
.const 2 sign 0x8000
.temp 2 word
.temp 4 sum
.temp 4 term
xorw word, in0, sign
mulswl sum, word, weight0
xorw word, in1, sign
mulswl term, word, weight1
addl sum, sum, term
addl sum, sum, 8192
shrsl sum, sum, 14
convssslw word, sum
xorw out, word, sign

.function linescan_orc_mix4_u16
.dest 2 out uint16_t
.source 2 in0 uint16_t
.source 2 in1 uint16_t
.source 2 in2 uint16_t
.source 2 in3 uint16_t
.param 2 weight0
.param 2 weight1
.param 2 weight2
.param 2 weight3
.const 2 sign 0x8000
.temp 2 word
.temp 4 sum
.temp 4 term
xorw word, in0, sign
mulswl sum, word, weight0
xorw word, in1, sign
mulswl term, word, weight1
addl sum, sum, term
xorw word, in2, sign
mulswl term, word, weight2
addl sum, sum, term
xorw word, in3, sign
mulswl term, word, weight3
addl sum, sum, term
addl sum, sum, 8192
shrsl sum, sum, 14
convssslw word, sum
xorw out, word, sign

.function linescan_orc_mix4_f32
.dest 4 out float
.source 4 in0 float
.source 4 in1 float
.source 4 in2 float
.source 4 in3 float
.floatparam 4 weight0
.floatparam 4 weight1
.floatparam 4 weight2
.floatparam 4 weight3
.temp 4 sum
.temp 4 term
mulf sum, in0, weight0
mulf term, in1, weight1
addf sum, sum, term
mulf term, in2, weight2
addf sum, sum, term
mulf term, in3, weight3
addf out, sum, term

.function linescan_orc_mix6_u8
.dest 1 out uint8_t
.source 1 in0 uint8_t
.source 1 in1 uint8_t
.source 1 in2 uint8_t
.source 1 in3 uint8_t
.source 1 in4 uint8_t
.source 1 in5 uint8_t
.floatparam 4 weight0
.floatparam 4 weight1
.floatparam 4 weight2
.floatparam 4 weight3
.floatparam 4 weight4
.floatparam 4 weight5
.temp 4 sum
.temp 4 term
.temp 2 word
convubw word, in0
convuwl sum, word
convlf sum, sum
mulf sum, sum, weight0
convubw word, in1
convuwl term, word
convlf term, term
mulf term, term, weight1
addf sum, sum, term
convubw word, in2
convuwl term, word
convlf term, term
mulf term, term, weight2
addf sum, sum, term
convubw word, in3
convuwl term, word
convlf term, term
mulf term, term, weight3
addf sum, sum, term
convubw word, in4
convuwl term, word
convlf term, term
mulf term, term, weight4
addf sum, sum, term
convubw word, in5
convuwl term, word
convlf term, term
mulf term, term, weight5
addf sum, sum, term
addf sum, sum, 0.5
convfl sum, sum
convssslw word, sum
convsuswb out, word

.function linescan_orc_mix6_u16
.dest 2 out uint16_t
.source 2 in0 uint16_t
.source 2 in1 uint16_t
.source 2 in2 uint16_t
.source 2 in3 uint16_t
.source 2 in4 uint16_t
.source 2 in5 uint16_t
.param 2 weight0
.param 2 weight1
.param 2 weight2
.param 2 weight3
.param 2 weight4
.param 2 weight5
.const 2 sign 0x8000
.temp 2 word
.temp 4 sum
.temp 4 term
xorw word, in0, sign
mulswl sum, word, weight0
xorw word, in1, sign
mulswl term, word, weight1
addl sum, sum, term
xorw word, in2, sign
mulswl term, word, weight2
addl sum, sum, term
xorw word, in3, sign
mulswl term, word, weight3
addl sum, sum, term
xorw word, in4, sign
mulswl term, word, weight4
addl sum, sum, term
xorw word, in5, sign
mulswl term, word, weight5
addl sum, sum, term
addl sum, sum, 8192
shrsl sum, sum, 14
convssslw word, sum
xorw out, word, sign

.function linescan_orc_mix6_f32
.dest 4 out float
.source 4 in0 float
.source 4 in1 float
.source 4 in2 float
.source 4 in3 float
.source 4 in4 float
.source 4 in5 float
.floatparam 4 weight0
.floatparam 4 weight1
.floatparam 4 weight2
.floatparam 4 weight3
.floatparam 4 weight4
.floatparam 4 weight5
.temp 4 sum
.temp 4 term
mulf sum, in0, weight0
mulf term, in1, weight1
addf sum, sum, term
mulf term, in2, weight2
addf sum, sum, term
mulf term, in3, weight3
addf sum, sum, term
mulf term, in4, weight4
addf sum, sum, term
mulf term, in5, weight5
addf out, sum, term

.function linescan_orc_split_rgba16
.dest 2 red uint16_t
.dest 2 green uint16_t
.dest 2 blue uint16_t
.source 8 pixels uint16_t
.temp 4 low
.temp 4 high
select0ql low, pixels
select1ql high, pixels
select0lw red, low
select1lw green, low
select0lw blue, high

.function linescan_orc_merge_rgba16
.dest 8 pixels uint16_t
.source 2 red uint16_t
.source 2 green uint16_t
.source 2 blue uint16_t
.const 2 opaque 0xffff
.temp 4 low
.temp 4 high
mergewl low, red, green
mergewl high, blue, opaque
mergelq pixels, low, high
