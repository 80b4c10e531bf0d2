`default_nettype none

// pairbp_delay for a wide word and a long wait: it keeps the words in block RAM. Its latency may be 0.
module pairbp_line #(
    parameter integer WIDTH = 40,  // bits of the word
    parameter integer LATENCY = 7,  // clocks of delay
    parameter integer CLOCKS = 2,  // the least clocks from one word to the next
    parameter integer PRESENT = 1  // 0 for a word that this design lacks: it is not stored, and reads as zero
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] data_i,  // held
    output logic valid_o,
    output logic [WIDTH-1:0] data_o  // held
);
  localparam integer WORDS = pairbp_pkg::ceil_div(LATENCY, CLOCKS);

  wire [WIDTH-1:0] data;
  assign data_o = PRESENT != 0 ? data : '0;

  generate
    if (LATENCY == 0) begin : g_wire
      wire unused_control = clk_i | rst_i;
      assign valid_o = valid_i, data = data_i;
    end else if (WORDS == 1 || LATENCY < 3 || WORDS * WIDTH <= 64 || PRESENT == 0) begin : g_small
      pairbp_delay #(.WIDTH(WIDTH), .LATENCY(LATENCY), .CLOCKS(CLOCKS)) u_delay (.data_o(data), .*);
    end else begin : g_ram
      localparam integer ADDRESS_W = $clog2(WORDS);
      // There are never more than WORDS words in flight, so a write never meets the read of its address.
      (* ram_style = "block", no_rw_check *) logic [WIDTH-1:0] ram[0:(1<<ADDRESS_W)-1];
      logic [ADDRESS_W-1:0] write_q, read_q;
      logic [WIDTH-1:0] word_q, data_q;  // a RAM's output is slow, so a register follows it
      logic [LATENCY:0] valid;
      pairbp_pulse #(.DEPTH(LATENCY)) u_valid (.clk_i, .rst_i, .valid_i, .taps_o(valid));
      always_ff @(posedge clk_i) begin
        if (valid_i) ram[write_q] <= data_i;
        if (valid[LATENCY-2]) word_q <= ram[read_q];
        data_q <= word_q;
        write_q <= rst_i ? '0 : write_q + ADDRESS_W'(valid_i);
        read_q <= rst_i ? '0 : read_q + ADDRESS_W'(valid[LATENCY-2]);
      end
      assign valid_o = valid[LATENCY], data = data_q;
    end
  endgenerate
endmodule

`default_nettype wire
