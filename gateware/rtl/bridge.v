// SPDX-License-Identifier: LGPL-2.1-or-later
// The reference bridge: docs/formats/bridge-protocol.md in portable Verilog. Everything runs on the
// 60 MHz clock of the FTDI chip. docs/gateware.md has the block diagram.
module bridge #(
    parameter [7:0] ADCS         = 3,
    parameter [7:0] ADC_BITS     = 16,
    parameter       BUFFER_WORDS = 6144
) (
    input wire clk,
    input wire reset_n,

    // See ft245_port.v.
    input  wire       ft_rxf_n,
    input  wire       ft_txe_n,
    input  wire [7:0] ft_data,
    output wire       next_oe,
    output wire       next_rd,
    output wire       next_wr,
    output wire       next_drive,
    output wire [7:0] next_data,

    output wire [11:0] pins,
    // ADC 0 is in the lowest 16 bits.
    input  wire [47:0] adcs,
    // The ticks, 0 to 64, from a sensor's output to `adcs`. A constant of the board.
    input  wire [ 6:0] adc_delay,

    input wire trigger,
    input wire gate,
    input wire encoder_a,
    input wire encoder_b,

    // For probes: a program plays, and these ADCs are sampled as this tick ends.
    output wire       playing,
    output wire [2:0] sampling
);
  localparam [7:0] MAJOR_VERSION = 1, MINOR_VERSION = 0;
  localparam [31:0] TICKS_PER_SECOND = 60_000_000;
  localparam STEP_BITS = 8;
  localparam [15:0] BANK_STEPS = 2 ** STEP_BITS;
  localparam RESERVE_WORDS = 64;
  localparam [31:0] BUFFER_BYTES = 2 * (BUFFER_WORDS - RESERVE_WORDS);
  // A line ends only when its last samples have left adc_capture.
  localparam [2:0] CAPTURE_TICKS = 5;

  // Reset also follows configuration, and lasts until the clock has run for some ticks.
  reg [3:0] awake = 0;
  always @(posedge clk or negedge reset_n) begin
    if (!reset_n) awake <= 0;
    else awake <= {awake[2:0], 1'b1};
  end
  wire reset = !awake[3];

  // Two registers bring the inputs into the clock's domain.
  wire trigger_level, gate_level, a_level, b_level;
  delay_line #(.WIDTH(4), .LONGEST(2)) synchroniser (
      .clk, .clear(1'b0), .ticks(2'd2),
      .in({trigger, gate, encoder_a, encoder_b}),
      .out({trigger_level, gate_level, a_level, b_level}));

  // From the host to the pins.

  wire rx_valid, tx_valid, tx_ready;
  wire [7:0] rx_byte, tx_byte;
  ft245_port port (
      .clk, .reset, .ft_rxf_n, .ft_txe_n, .ft_data,
      .next_oe, .next_rd, .next_wr, .next_drive, .next_data,
      .rx_valid, .rx_byte, .tx_valid, .tx_byte, .tx_ready);

  wire intact;
  wire [7:0] code, number, damaged_count;
  wire [63:0] data;
  command_parser parser (
      .clk, .reset, .rx_valid, .rx_byte, .intact, .code, .number, .data, .damaged_count);

  wire swap_pending, bank_full;
  wire query, stop, load, setup, start, swap, software_trigger;
  wire [7:0] expected;
  wire [1:0] refusal;
  command_unit commands (
      .clk, .reset, .intact, .code, .number, .playing, .swap_pending, .bank_full,
      .query, .stop, .load, .setup, .start, .swap, .trigger(software_trigger), .expected, .refusal);

  reg [31:0] token, divider;
  reg [15:0] line_words;
  reg [7:0] source;
  always @(posedge clk) begin
    if (query) token <= data[31:0];
    if (setup) {source, line_words, divider} <= data[55:0];
    if (reset) {source, line_words, divider} <= 0;
  end

  wire encoder_moves, encoder_backwards;
  wire [31:0] position;
  quadrature_counter encoder (
      .clk, .clear(!playing), .a(a_level), .b(b_level),
      .moves(encoder_moves), .backwards(encoder_backwards), .position);

  wire trigger_owed, takes_trigger;
  wire [31:0] missed_triggers;
  trigger_unit triggers (
      .clk, .playing, .source, .divider,
      .trigger_input(trigger_level), .encoder_moves, .encoder_backwards, .command(software_trigger),
      .is_owed(trigger_owed), .take(takes_trigger), .missed(missed_triggers));

  wire running, line, mark, swapped;
  wire [2:0] sample;
  wire [15:0] peak;
  sequencer #(.STEP_BITS(STEP_BITS)) player (
      .clk, .reset, .reset_n, .load, .start, .swap, .stop, .data,
      .playing, .swap_pending, .bank_full, .trigger_owed, .takes_trigger, .peak,
      .pins, .sampling, .running, .sample, .line, .mark, .swapped);

  // From the ADCs to the host. All events wait for the ADCs, and so keep their order.

  wire adc_running, adc_line, adc_mark, adc_swapped;
  wire [2:0] adc_sample;
  delay_line #(.WIDTH(7), .LONGEST(64)) adc_pipeline (
      .clk, .clear(!playing), .ticks(adc_delay),
      .in({running, line, mark, swapped, sample}),
      .out({adc_running, adc_line, adc_mark, adc_swapped, adc_sample}));

  wire sample_valid;
  wire [15:0] sample_word;
  adc_capture #(.ADC_BITS(ADC_BITS)) capture (
      .clk, .clear(!playing), .adcs, .sample(adc_sample), .mark(adc_mark),
      .word_valid(sample_valid), .word(sample_word), .peak);

  wire late_running, late_line, late_mark, late_swapped;
  delay_line #(.WIDTH(4), .LONGEST(CAPTURE_TICKS)) capture_pipeline (
      .clk, .clear(!playing), .ticks(CAPTURE_TICKS),
      .in({adc_running, adc_line, adc_mark, adc_swapped}),
      .out({late_running, late_line, late_mark, late_swapped}));

  wire [207:0] line_fields;
  line_stamps stamps (
      .clk, .running(late_running), .line(late_line), .mark(late_mark), .swapped(late_swapped),
      .position, .missed_triggers, .inputs({gate_level, trigger_level}), .fields(line_fields));

  // Bytes 29 down to 4 of the status packet.
  wire [31:0] dropped_lines;
  wire [207:0] status_fields = {
    damaged_count, {6'b0, swap_pending, playing}, {6'b0, refusal}, expected, BANK_STEPS,
    dropped_lines, token, BUFFER_BYTES, TICKS_PER_SECOND,
    ADC_BITS, ADCS, MINOR_VERSION, MAJOR_VERSION
  };

  wire has_room, half_empty, word_valid, word_is_checksum;
  wire [15:0] word;
  packet_writer writer (
      .clk, .reset, .start, .playing,
      .line(late_line), .line_fields, .line_words, .sample_valid, .sample(sample_word),
      .query, .status_fields, .has_room, .half_empty,
      .word_valid, .word_is_checksum, .word, .dropped_lines);

  wire sealed_valid;
  wire [15:0] sealed_word;
  packet_sealer sealer (
      .clk, .reset, .in_valid(word_valid), .in_is_checksum(word_is_checksum), .in_word(word),
      .out_valid(sealed_valid), .out_word(sealed_word));

  packet_buffer #(.WORDS(BUFFER_WORDS), .RESERVE(RESERVE_WORDS)) buffer (
      .clk, .reset, .word_valid(sealed_valid), .word(sealed_word), .has_room, .half_empty,
      .tx_valid, .tx_byte, .tx_ready);
endmodule
