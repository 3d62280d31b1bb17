// SPDX-License-Identifier: LGPL-2.1-or-later
// Advances a CRC-32C register by BITS bits, lowest first.
module crc32c #(
    parameter BITS = 8
) (
    input  wire [    31:0] crc,
    input  wire [BITS-1:0] data,
    output reg  [    31:0] next
);
  localparam [31:0] POLYNOMIAL = 32'h82F63B78;

  integer i;
  always @* begin
    next = crc;
    for (i = 0; i < BITS; i = i + 1) next = (next >> 1) ^ ({32{next[0] ^ data[i]}} & POLYNOMIAL);
  end
endmodule
