`default_nettype none

// A deep RAM, in banks that are each one block RAM deep. The latency of a read is 2, and its result then stays.
//
// Each bank has a register behind it, before the banks' multiplexer, because a block RAM's output is slow.
module pairbp_banks #(
    parameter integer WIDTH = 18,  // bits of a word
    parameter integer DEPTH = 4,  // words; 2 or more
    parameter integer BANK_W = 10  // bits of an address within a bank
) (
    input wire clk_i,
    input wire write_i,  // stores data_i on this clock
    input wire [$clog2(DEPTH)-1:0] write_address_i,  // unsigned, below DEPTH
    input wire [WIDTH-1:0] data_i,  // any word
    input wire read_i,  // starts a read on this clock
    input wire [$clog2(DEPTH)-1:0] read_address_i,  // unsigned, below DEPTH
    output logic [WIDTH-1:0] data_o  // the word last read
);
  localparam integer ADDRESS_W = $clog2(DEPTH), LOW_W = pairbp_pkg::min(ADDRESS_W, BANK_W);
  localparam integer BANKS = pairbp_pkg::ceil_div(DEPTH, 1 << LOW_W), INDEX_W = pairbp_pkg::index_width(BANKS);
  genvar n;

  wire [INDEX_W-1:0] write_bank = INDEX_W'(write_address_i >> LOW_W), read_bank = INDEX_W'(read_address_i >> LOW_W);
  logic [INDEX_W-1:0] bank_q, late_bank_q;
  always_ff @(posedge clk_i) begin
    if (read_i) bank_q <= read_bank;
    late_bank_q <= bank_q;
  end

  wire [BANKS*WIDTH-1:0] words;
  pairbp_choose #(.WIDTH(WIDTH), .COUNT(BANKS)) u_word (.words_i(words), .index_i(late_bank_q), .word_o(data_o));
  generate
    for (n = 0; n < BANKS; n++) begin : g_bank
      wire [WIDTH-1:0] word;
      pairbp_ram #(.WIDTH(WIDTH), .ADDRESS_W(LOW_W), .DEPTH(pairbp_pkg::min(DEPTH - (n << LOW_W), 1 << LOW_W))) u_ram (
          .clk_i, .write_i(write_i && write_bank == INDEX_W'(n)), .write_address_i(write_address_i[LOW_W-1:0]), .data_i,
          .read_i(read_i && read_bank == INDEX_W'(n)), .read_address_i(read_address_i[LOW_W-1:0]), .data_o(word)
      );
      pairbp_pipe #(.WIDTH(WIDTH), .DEPTH(1)) u_word (.clk_i, .data_i(word), .data_o(words[n*WIDTH+:WIDTH]));
    end
  endgenerate
endmodule

`default_nettype wire
