`default_nettype none

// pairbp_pipe for a long wait, in RAM. Latency DEPTH. A reset spoils the words in flight.
module pairbp_long_pipe #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer DEPTH = -1,  // clocks of delay
    parameter integer BLOCK = 1  // 1 for block RAM, and 0 for a wait that suits an FPGA's LUT RAM
) (
    input wire clk_i,
    input wire rst_i,
    input wire [WIDTH-1:0] data_i,  // any word, new on every clock
    output logic [WIDTH-1:0] data_o  // data_i, DEPTH clocks later
);
  generate
    if (WIDTH < 1 || DEPTH < 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_long_pipe u_error ();
    end
  endgenerate

`ifdef PAIRBP_REGISTER_DELAYS
  localparam integer MOST_REGISTERS = DEPTH;
`else
  localparam integer MOST_REGISTERS = BLOCK != 0 ? 8 : 4;
`endif

  generate
    if (DEPTH <= MOST_REGISTERS) begin : g_registers
      wire unused_reset = rst_i;
      pairbp_pipe #(.WIDTH(WIDTH), .DEPTH(DEPTH)) u_pipe (.clk_i, .data_i, .data_o);
    end else begin : g_ram
      // The read takes a clock, and a register follows a block RAM, because its output is slow.
      localparam integer BEHIND = DEPTH - 1 - BLOCK, ADDRESS_W = $clog2(BEHIND + 1);
      logic [ADDRESS_W-1:0] write_q, read_q;
      wire [WIDTH-1:0] word;
      pairbp_ram #(.WIDTH(WIDTH), .ADDRESS_W(ADDRESS_W), .BLOCK(BLOCK)) u_ram (
          .clk_i, .write_i(1'b1), .write_address_i(write_q), .data_i,
          .read_i(1'b1), .read_address_i(read_q), .data_o(word)
      );
      pairbp_pipe #(.WIDTH(WIDTH), .DEPTH(BLOCK)) u_word (.clk_i, .data_i(word), .data_o);
      always_ff @(posedge clk_i) begin
        write_q <= rst_i ? ADDRESS_W'(BEHIND) : write_q + 1'b1;
        read_q <= rst_i ? '0 : read_q + 1'b1;
      end
    end
  endgenerate
endmodule

`default_nettype wire
