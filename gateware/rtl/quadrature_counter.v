// SPDX-License-Identifier: LGPL-2.1-or-later
// Counts every edge of an encoder's two signals, upwards when A leads. A bouncing edge counts up
// and down in turn, and so cancels. Both signals changing at once has no direction, and is ignored.
module quadrature_counter (
    input wire clk,
    input wire clear,
    input wire a,
    input wire b,

    output reg        moves,
    output reg        backwards,
    output reg [31:0] position
);
  reg last_a, last_b;

  always @(posedge clk) begin
    {last_a, last_b} <= {a, b};
    moves            <= (a ^ last_a) != (b ^ last_b);
    backwards        <= a == last_b;
    if (moves) position <= position + {{31{backwards}}, 1'b1};
    if (clear) position <= 0;
  end
endmodule
