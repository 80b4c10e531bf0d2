`default_nettype none

// Takes each vector's state PASSES times round a lap of LAP clocks, interleaved with other vectors'.
//
// Each pass shows its state on work_o, held for CLOCKS / PASSES clocks. LAP - 1 clocks later the same
// state is on aged_o, and the parent gives the next on next_i. valid_o marks the last pass's next_i.
// Vectors must arrive a multiple of CLOCKS apart, and LAP must come from lap(), so that no two passes meet.
module pairbp_loop #(
    parameter integer WIDTH = 8,
    parameter integer PASSES = 2,
    parameter integer CLOCKS = 4,
    parameter integer LAP = 6
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] state_i,
    output logic work_valid_o,
    output logic [WIDTH-1:0] work_o,
    output logic [WIDTH-1:0] aged_o,
    input wire [WIDTH-1:0] next_i,
    output logic valid_o
);
  localparam integer PASS_W = pairbp_pkg::index_width(PASSES);

  logic [PASS_W-1:0] pass_q;
  wire [PASS_W-1:0] pass;
  wire aged;
  wire again = PASSES > 1 && aged && pass != PASS_W'(PASSES - 1);
  assign valid_o = aged && !again;

  always_ff @(posedge clk_i) begin
    work_valid_o <= !rst_i && (valid_i || again);
    if (CLOCKS == 1 || valid_i || again) begin
      work_o <= PASSES == 1 || valid_i ? state_i : next_i;
      pass_q <= PASSES == 1 || valid_i ? '0 : pass + 1'b1;
    end
  end

  // The count has a line of its own, so that synthesis can trim the wide one without it.
  wire unused_valid;
  pairbp_delay #(.WIDTH(PASS_W), .LATENCY(LAP - 1), .CLOCKS(CLOCKS / PASSES)) u_pass (
      .clk_i, .rst_i, .valid_i(work_valid_o), .data_i(pass_q), .valid_o(aged), .data_o(pass)
  );
  pairbp_delay #(.WIDTH(WIDTH), .LATENCY(LAP - 1), .CLOCKS(CLOCKS / PASSES)) u_state (
      .clk_i, .rst_i, .valid_i(work_valid_o), .data_i(work_o), .valid_o(unused_valid), .data_o(aged_o)
  );
endmodule

`default_nettype wire
