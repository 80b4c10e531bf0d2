`default_nettype none

// A delay line: pairbp_delay for a wide word and a long wait, in block RAM. Its latency may be 0.
module pairbp_line #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of the word
    parameter integer LATENCY = -1,  // clocks of delay
    parameter integer CLOCKS = 0,  // the least clocks from one word to the next
    parameter integer PRESENT = 1  // 0 for a word that this design lacks: it is not stored, and reads as zero
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i,  // held
    output logic valid_o,
    output logic [WIDTH-1:0] data_o  // held
);
  generate
    if (WIDTH < 1 || LATENCY < 0 || CLOCKS < 1) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_line u_error ();
    end
  endgenerate

  localparam integer WORDS = pairbp_pkg::ceil_div(LATENCY, CLOCKS);
`ifdef PAIRBP_REGISTER_DELAYS
  localparam integer FEW_BITS = WORDS * WIDTH;  // so it is always a pairbp_delay
`else
  localparam integer FEW_BITS = 64;  // up to this many are not worth a block RAM
`endif

  wire [WIDTH-1:0] data;
  assign data_o = PRESENT != 0 ? data : '0;

  generate
    if (LATENCY == 0) begin : g_wire
      wire unused_control = clk_i | rst_i;
      assign valid_o = valid_i, data = data_i;
    end else if (WORDS == 1 || LATENCY < 3 || WORDS * WIDTH <= FEW_BITS || PRESENT == 0) begin : g_small
      pairbp_delay #(.WIDTH(WIDTH), .LATENCY(LATENCY), .CLOCKS(CLOCKS)) u_delay (
          .data_i(PRESENT != 0 ? data_i : WIDTH'(0)), .data_o(data), .*
      );
    end else begin : g_ram
      localparam integer ADDRESS_W = $clog2(WORDS);
      logic [ADDRESS_W-1:0] write_q, read_q;
      wire [WIDTH-1:0] word;
      logic [WIDTH-1:0] data_q;  // a RAM's output is slow, so a register follows it
      logic [LATENCY:0] valid;
      pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
      // There are never more than WORDS words in flight, so a write never meets the read of its address.
      pairbp_ram #(.WIDTH(WIDTH), .ADDRESS_W(ADDRESS_W), .BLOCK(1)) u_ram (
          .clk_i, .write_i(valid_i), .write_address_i(write_q), .data_i,
          .read_i(valid[LATENCY-2]), .read_address_i(read_q), .data_o(word)
      );
      always_ff @(posedge clk_i) begin
        data_q <= word;
        write_q <= rst_i ? '0 : write_q + ADDRESS_W'(valid_i);
        read_q <= rst_i ? '0 : read_q + ADDRESS_W'(valid[LATENCY-2]);
      end
      assign valid_o = valid[LATENCY], data = data_q;
`ifdef PAIRBP_ASSERT
      pairbp_check_held #(.WIDTH(WIDTH), .CLOCKS(CLOCKS), .READ(1)) u_check (.*);
`endif
    end
  endgenerate
endmodule

`default_nettype wire
