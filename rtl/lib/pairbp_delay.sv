`default_nettype none

// Delays a held word by LATENCY clocks (1 or more).
//
// "Held" is the contract between all blocks of the datapath: valid is a one-clock pulse, pulses are at
// least CLOCKS apart, and the data stays still for CLOCKS clocks from its pulse, or for a stated READ. One register
// delays a word by up to CLOCKS clocks, and reads it for as long. Past three registers, a small RAM takes their place,
// unless PAIRBP_REGISTER_DELAYS is defined, for a chip whose RAMs would be flip-flops anyway.
module pairbp_delay #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer LATENCY = 0,  // clocks from valid_i to valid_o
    parameter integer CLOCKS = 0,  // clocks for which a word is held
    parameter integer READ = CLOCKS  // clocks for which the output must hold; it is a wire if the input holds that long
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i,  // any held word
    output logic valid_o,
    output logic [WIDTH-1:0] data_o  // the same word, held from valid_o
);
  generate
    if (WIDTH < 1 || LATENCY < 1 || CLOCKS < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_delay u_error ();
    end
  endgenerate

  // The words in flight, and the registers that keep each until its last read.
  localparam integer WORDS = pairbp_pkg::ceil_div(LATENCY, CLOCKS);
  localparam integer REGISTERS = pairbp_pkg::ceil_div(LATENCY + pairbp_pkg::min(READ, CLOCKS), CLOCKS) - 1;
`ifdef PAIRBP_REGISTER_DELAYS
  localparam integer MOST_REGISTERS = WORDS;
`else
  localparam integer MOST_REGISTERS = 3;
`endif
  genvar k;

  logic [LATENCY:0] valid;
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  assign valid_o = valid[LATENCY];

  generate
    if (REGISTERS == 0) begin : g_still_there
      wire unused_taps = ^valid;
      assign data_o = data_i;
    end else if (REGISTERS <= MOST_REGISTERS) begin : g_registers
      wire [WIDTH-1:0] tap[0:REGISTERS];
      assign tap[0] = data_i;
      for (k = 0; k < REGISTERS; k++) begin : g_word
        localparam integer LOAD = pairbp_pkg::min((k + 1) * CLOCKS, LATENCY) - 1;
        logic [WIDTH-1:0] data_q;
        // With a word every clock, an enable would buy nothing.
        always_ff @(posedge clk_i) if (CLOCKS == 1 || valid[LOAD]) data_q <= tap[k];
        assign tap[k+1] = data_q;
      end
      assign data_o = tap[REGISTERS];
    end else begin : g_ram
      localparam integer ADDRESS_W = $clog2(WORDS);
      logic [ADDRESS_W-1:0] write_q, read_q;
      // There are never more than WORDS words in flight, so a write never meets the read of its address.
      pairbp_ram #(.WIDTH(WIDTH), .ADDRESS_W(ADDRESS_W)) u_ram (
          .clk_i, .write_i(valid_i), .write_address_i(write_q), .data_i,
          .read_i(valid[LATENCY-1]), .read_address_i(read_q), .data_o
      );
      always_ff @(posedge clk_i) begin
        write_q <= rst_i ? '0 : write_q + ADDRESS_W'(valid_i);
        read_q  <= rst_i ? '0 : read_q + ADDRESS_W'(valid[LATENCY-1]);
      end
    end
  endgenerate

`ifdef PAIRBP_ASSERT
  // A wire needs its input for as long as its output is read, a register until it loads, and a RAM only at the pulse.
  localparam integer INPUT_READ =
      REGISTERS == 0 ? LATENCY + READ : (REGISTERS <= MOST_REGISTERS ? pairbp_pkg::min(LATENCY, CLOCKS) : 1);
  pairbp_check_held #(.WIDTH(WIDTH), .CLOCKS(CLOCKS), .READ(INPUT_READ)) u_check (.*);
`endif
endmodule

`default_nettype wire
