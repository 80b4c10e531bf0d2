`default_nettype none

// Every RAM in the design: one write port and one read port, on one clock. The latency of a read is 1.
//
// Replace this module to use a memory macro. No address is read and written on the same clock, or read before
// it is written, unless the result is never used. So a RAM needs no bypass, no reset and no initial value.
// With PAIRBP_NO_BLOCK_RAM defined, every RAM asks an FPGA's tools for LUT RAM.
module pairbp_ram #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a word
    parameter integer ADDRESS_W = 0,  // bits of an address
    parameter integer BLOCK = 0,  // 1 asks for block RAM, and 0 leaves the choice to the tool
    parameter integer DEPTH = 1 << ADDRESS_W  // words; every address is below it
) (
    input wire clk_i,
    input wire write_i,  // stores data_i on this clock
    input wire [ADDRESS_W-1:0] write_address_i,  // unsigned
    input wire [WIDTH-1:0] data_i,  // any word
    input wire read_i,  // loads data_o on this clock
    input wire [ADDRESS_W-1:0] read_address_i,  // unsigned
    output logic [WIDTH-1:0] data_o  // the word last read; it stays until the next read
);
  generate
    if (WIDTH < 1 || ADDRESS_W < 1 || DEPTH < 1 || DEPTH > (1 << ADDRESS_W)) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_ram u_error ();
    end
  endgenerate

  // The two differ only in the attribute, which not every tool lets a parameter set.
  generate
`ifdef PAIRBP_NO_BLOCK_RAM
    if (BLOCK >= 0) begin : g_array  // always
      (* ram_style = "distributed", no_rw_check *)
`else
    if (BLOCK != 0) begin : g_array
      (* ram_style = "block", no_rw_check *)
`endif
      logic [WIDTH-1:0] words[0:DEPTH-1];
      always_ff @(posedge clk_i) if (write_i) words[write_address_i] <= data_i;
      always_ff @(posedge clk_i) if (read_i) data_o <= words[read_address_i];
    end else begin : g_array
      (* no_rw_check *) logic [WIDTH-1:0] words[0:DEPTH-1];
      always_ff @(posedge clk_i) if (write_i) words[write_address_i] <= data_i;
      always_ff @(posedge clk_i) if (read_i) data_o <= words[read_address_i];
    end
  endgenerate
endmodule

`default_nettype wire
