// SPDX-License-Identifier: LGPL-2.1-or-later
// The bridge on an iCE40: its pads, and the constants of the board.
module hx8k_top #(
    parameter [7:0] ADCS      = 3,
    parameter [7:0] ADC_BITS  = 16,
    parameter [6:0] ADC_DELAY = 8
) (
    input wire reset_n,

    input  wire       ft_clkout,
    input  wire       ft_rxf_n,
    input  wire       ft_txe_n,
    output wire       ft_oe_n,
    output wire       ft_rd_n,
    output wire       ft_wr_n,
    inout  wire [7:0] ft_data,

    output wire [11:0] pins,
    input  wire [15:0] adc0,
    input  wire [15:0] adc1,
    input  wire [15:0] adc2,

    input wire trigger,
    input wire gate,
    input wire encoder_a,
    input wire encoder_b
);
  // PIN_TYPE of SB_IO. Pad registers start at 0, so inverting the strobes after theirs keeps them
  // inactive until the clock runs.
  localparam [5:0] INPUT = 6'b0000_01, REGISTERED_INVERTED = 6'b0111_01;
  localparam [5:0] REGISTERED_TRISTATE = 6'b1101_01;

  wire clk, next_oe, next_rd, next_wr, next_drive;
  wire [7:0] next_data, data_in;

  SB_GB_IO #(.PIN_TYPE(INPUT)) clock_pad (.PACKAGE_PIN(ft_clkout), .GLOBAL_BUFFER_OUTPUT(clk));

  SB_IO #(.PIN_TYPE(REGISTERED_INVERTED)) strobe_pads[2:0] (
      .PACKAGE_PIN({ft_oe_n, ft_rd_n, ft_wr_n}), .OUTPUT_CLK(clk),
      .D_OUT_0({next_oe, next_rd, next_wr}));

  SB_IO #(.PIN_TYPE(REGISTERED_TRISTATE)) data_pads[7:0] (
      .PACKAGE_PIN(ft_data), .OUTPUT_CLK(clk), .OUTPUT_ENABLE(next_drive), .D_OUT_0(next_data),
      .D_IN_0(data_in));

  bridge #(.ADCS(ADCS), .ADC_BITS(ADC_BITS)) bridge (
      .clk, .reset_n, .ft_rxf_n, .ft_txe_n, .ft_data(data_in),
      .next_oe, .next_rd, .next_wr, .next_drive, .next_data,
      .pins, .adcs({adc2, adc1, adc0}), .adc_delay(ADC_DELAY),
      .trigger, .gate, .encoder_a, .encoder_b, .playing(), .sampling());
endmodule
