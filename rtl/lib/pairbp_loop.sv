`default_nettype none

// Takes each vector's state PASSES times round a lap of LAP clocks, interleaved with other vectors'.
//
// Each pass shows its state on work_o, held for SLOT clocks. LAP - 1 clocks later the same
// state is on aged_o, and the parent gives the next on next_i. valid_o marks the last pass's next_i.
// So that no two passes meet, LAP must come from lap(), and vectors must keep to the grid that it was given.
// Latency PASSES * LAP.
module pairbp_loop #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of a vector's state
    parameter integer PASSES = 0,  // laps that a vector makes
    parameter integer SLOT = 0,  // clocks for which a pass holds its state
    parameter integer LAP = 0  // clocks from one pass of a vector to its next
) (
    input wire clk_i,
    input wire rst_i,
    input wire valid_i,
    input wire [WIDTH-1:0] state_i,  // the state for the first pass
    output logic work_valid_o,  // a pulse at the start of each pass
    output logic [WIDTH-1:0] work_o,  // that pass's state, held for SLOT clocks
    output logic [WIDTH-1:0] aged_o,  // work_o, LAP - 1 clocks later
    input wire [WIDTH-1:0] next_i,  // the state after the pass, read as aged_o first shows the one before
    output logic valid_o  // a pulse when next_i is the state after the last pass
);
  generate
    if (WIDTH < 1 || PASSES < 1 || SLOT < 1 || LAP < 3) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_loop u_error ();
    end
  endgenerate

  localparam integer PASS_W = pairbp_pkg::index_width(PASSES);
  localparam integer MOST_REGISTERS = 3;  // in a row, as in pairbp_delay

  // The count comes round a clock before the state, so that the state's enable starts from a register.
  wire arriving, unused_valid;
  wire [PASS_W-1:0] pass;
  logic [PASS_W-1:0] pass_q, next_pass_q;
  logic again_q;
  wire last = PASSES == 1 || pass == PASS_W'(PASSES - 1);
  pairbp_delay #(.WIDTH(PASS_W), .LATENCY(LAP - 2), .CLOCKS(SLOT)) u_pass (
      .clk_i, .rst_i, .valid_i(work_valid_o), .data_i(pass_q), .valid_o(arriving), .data_o(pass)
  );
  // pairbp_line alone would take block RAM from two words on, but a loop's state is too wide to spend it so soon.
  generate
    if (LAP - 1 > MOST_REGISTERS * SLOT) begin : g_block_ram
      pairbp_line #(.WIDTH(WIDTH), .LATENCY(LAP - 1), .CLOCKS(SLOT)) u_state (
          .clk_i, .rst_i, .valid_i(work_valid_o), .data_i(work_o), .valid_o(unused_valid), .data_o(aged_o)
      );
    end else begin : g_registers
      pairbp_delay #(.WIDTH(WIDTH), .LATENCY(LAP - 1), .CLOCKS(SLOT)) u_state (
          .clk_i, .rst_i, .valid_i(work_valid_o), .data_i(work_o), .valid_o(unused_valid), .data_o(aged_o)
      );
    end
  endgenerate

  always_ff @(posedge clk_i) begin
    again_q <= !rst_i && arriving && !last;
    valid_o <= !rst_i && arriving && last;
    work_valid_o <= !rst_i && (valid_i || again_q);
    next_pass_q <= pass + 1'b1;
    if (SLOT == 1 || valid_i || again_q) begin
      work_o <= (PASSES > 1 && again_q) ? next_i : state_i;
      pass_q <= again_q ? next_pass_q : '0;
    end
  end

`ifdef PAIRBP_ASSERT
  pairbp_check #(.FAULT("a vector came off the grid, and met another's pass")) u_check (
      .clk_i, .rst_i, .broken_i(valid_i && again_q)
  );
`endif
endmodule

`default_nettype wire
