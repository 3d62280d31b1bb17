// SPDX-License-Identifier: LGPL-2.1-or-later
// Fills in the two words of each packet's checksum.
module packet_sealer (
    input wire clk,
    input wire reset,

    input wire        in_valid,
    input wire        in_is_checksum,
    input wire [15:0] in_word,

    output reg        out_valid,
    output reg [15:0] out_word
);
  reg  [31:0] crc;
  wire [31:0] next_crc;

  crc32c #(.BITS(16)) checksum (.crc(crc), .data(in_word), .next(next_crc));

  always @(posedge clk) begin
    out_valid <= in_valid && !reset;
    out_word  <= in_is_checksum ? ~crc[15:0] : in_word;
    // Shifting the checksum out leaves the initial value for the next packet.
    if (in_valid) crc <= in_is_checksum ? {16'hFFFF, crc[31:16]} : next_crc;
    if (reset) crc <= 32'hFFFFFFFF;
  end
endmodule
