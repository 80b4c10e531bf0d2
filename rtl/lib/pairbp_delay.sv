`default_nettype none

// Delays a held word by LATENCY clocks (1 or more).
//
// "Held" is the contract between all blocks of the datapath: valid is a one-clock pulse, pulses are at
// least CLOCKS apart, and the data stays still for CLOCKS clocks from its pulse, or for a stated READ. One register
// delays a word by up to CLOCKS clocks, and reads it for as long. Past three registers, a small RAM takes their place.
module pairbp_delay #(
    parameter integer WIDTH = 8,  // bits of a word
    parameter integer LATENCY = 5,  // clocks from valid_i to valid_o
    parameter integer CLOCKS = 2,  // clocks for which a word is held
    parameter integer READ = CLOCKS  // clocks for which the output must hold; it is a wire if the input holds that long
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i,  // any held word
    output logic valid_o,
    output logic [WIDTH-1:0] data_o  // the same word, held from valid_o
);
  localparam integer WORDS = pairbp_pkg::ceil_div(LATENCY, CLOCKS);
  genvar k;

  logic [LATENCY:0] valid;
  pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
  assign valid_o = valid[LATENCY];

  generate
    if (LATENCY + READ <= CLOCKS) begin : g_still_there
      wire unused_taps = ^valid;
      assign data_o = data_i;
    end else if (WORDS <= 3) begin : g_registers
      wire [WIDTH-1:0] tap[0:WORDS];
      assign tap[0] = data_i;
      for (k = 0; k < WORDS; k++) begin : g_word
        localparam integer LOAD = (k + 1 < WORDS ? (k + 1) * CLOCKS : LATENCY) - 1;
        logic [WIDTH-1:0] data_q;
        // With a word every clock, an enable would buy nothing.
        always_ff @(posedge clk_i) if (CLOCKS == 1 || valid[LOAD]) data_q <= tap[k];
        assign tap[k+1] = data_q;
      end
      assign data_o = tap[WORDS];
    end else begin : g_ram
      localparam integer ADDRESS_W = $clog2(WORDS);
      // There are never more than WORDS words in flight, so a write never meets the read of its address.
      (* no_rw_check *) logic [WIDTH-1:0] ram[0:(1<<ADDRESS_W)-1];
      logic [ADDRESS_W-1:0] write_q, read_q;
      always_ff @(posedge clk_i) begin
        if (valid_i) ram[write_q] <= data_i;
        if (valid[LATENCY-1]) data_o <= ram[read_q];
        write_q <= rst_i ? '0 : write_q + ADDRESS_W'(valid_i);
        read_q  <= rst_i ? '0 : read_q + ADDRESS_W'(valid[LATENCY-1]);
      end
    end
  endgenerate
endmodule

`default_nettype wire
