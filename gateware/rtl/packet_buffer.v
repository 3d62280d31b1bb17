// SPDX-License-Identifier: LGPL-2.1-or-later
// A FIFO that takes words and gives bytes, the low one first. It never refuses a word: its writer
// must stop within RESERVE words of `has_room` falling.
module packet_buffer #(
    parameter WORDS   = 6144,
    parameter RESERVE = 64
) (
    input wire clk,
    input wire reset,

    input  wire        word_valid,
    input  wire [15:0] word,
    output reg         has_room,
    output reg         half_empty,

    output reg        tx_valid,
    output wire [7:0] tx_byte,
    input  wire       tx_ready
);
  localparam BITS = $clog2(WORDS + 1);
  localparam [BITS-1:0] LAST = WORDS - 1, FULL = WORDS - RESERVE, HALF = WORDS / 2;

  // A word is read no earlier than the tick after it was written.
  (* no_rw_check *) reg [15:0] memory[0:WORDS-1];
  reg [15:0] oldest;
  reg [BITS-1:0] write_at, read_at, used;
  reg high_half;

  wire needs_word = !tx_valid || (tx_ready && high_half);
  wire reads = needs_word && used != 0;

  assign tx_byte = high_half ? oldest[15:8] : oldest[7:0];

  always @(posedge clk) begin
    if (word_valid) memory[write_at] <= word;
    if (reads) oldest <= memory[read_at];
  end

  always @(posedge clk) begin
    if (word_valid) write_at <= write_at == LAST ? 0 : write_at + 1;
    if (reads) read_at <= read_at == LAST ? 0 : read_at + 1;
    if (word_valid != reads) used <= word_valid ? used + 1 : used - 1;
    has_room   <= used < FULL;
    half_empty <= used < HALF;

    if (needs_word) tx_valid <= reads;
    if (tx_valid && tx_ready) high_half <= !high_half;

    if (reset) {write_at, read_at, used, tx_valid, high_half} <= 0;
  end
endmodule
