// SPDX-License-Identifier: LGPL-2.1-or-later
// Delays a signal by 0 to LONGEST ticks. Synthesis keeps only the stages that a constant uses.
module delay_line #(
    parameter WIDTH   = 1,
    parameter LONGEST = 2
) (
    input  wire                         clk,
    input  wire                         clear,
    input  wire [$clog2(LONGEST+1)-1:0] ticks,
    input  wire [            WIDTH-1:0] in,
    output wire [            WIDTH-1:0] out
);
  reg  [    WIDTH*LONGEST-1:0] stages;
  wire [WIDTH*(LONGEST+1)-1:0] taps = {stages, in};

  always @(posedge clk) stages <= clear ? 0 : taps[WIDTH*LONGEST-1:0];
  assign out = taps[WIDTH*ticks+:WIDTH];
endmodule
