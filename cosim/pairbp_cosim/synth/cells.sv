// Cells of the ECP5, as far as pairbp's netlists use them.

// Yosys's model has generate blocks, which Icarus elaborates in a time that grows with their count squared.
module TRELLIS_FF #(
    parameter [23:0] CEMUX = "1", LSRMUX = "LSR",
    parameter [39:0] REGSET = "RESET",
    parameter CLKMUX = "CLK", GSR = "DISABLED", SRMODE = "LSR_OVER_CE"
) (
    input wire CLK, LSR, CE, DI,
    output logic Q = REGSET == "SET"
);
  always @(posedge CLK)
    if (LSR ^ LSRMUX == "INV") Q <= REGSET == "SET";
    else if (CEMUX == "1" || CE ^ CEMUX == "INV") Q <= DI;
endmodule

// Yosys has no model of the next two. netlist.py joins their numbered pins into these buses.
module MULT18X18D #(
    parameter REG_OUTPUT_CLK = "NONE"
) (
    input wire [17:0] A, B, C,
    input wire SIGNEDA, SIGNEDB, SOURCEA, SOURCEB, CLK, CE, RST,
    output wire [35:0] P
);
  wire signed [35:0] product = $signed({SIGNEDA & A[17], A}) * $signed({SIGNEDB & B[17], B});
  logic [35:0] product_q;
  always_ff @(posedge CLK) if (RST || CE) product_q <= RST ? '0 : product;
  assign P = REG_OUTPUT_CLK == "NONE" ? product : product_q;
endmodule

// At 36 bits, A writes and B reads, each through the data pins of both. Narrower ports do either.
module DP16KD #(
    parameter DATA_WIDTH_A = 18,
    parameter REGMODE_A = "NOREG"
) (
    input wire [17:0] DIA, DIB,
    input wire [13:0] ADA, ADB,
    input wire [2:0] CSA, CSB,
    input wire CLKA, CLKB, CEA, CEB, OCEA, OCEB, WEA, WEB, RSTA, RSTB,
    output wire [17:0] DOA, DOB
);
  localparam integer WIDE = DATA_WIDTH_A == 36, LOW = $clog2(DATA_WIDTH_A + 1) - 1;
  logic [35:0] words[0:(16384>>LOW)-1];
  logic [35:0] a_q, b_q, a_late_q, b_late_q;
  wire [35:0] a = REGMODE_A == "NOREG" ? a_q : a_late_q, b = REGMODE_A == "NOREG" ? b_q : b_late_q;
  assign {DOB, DOA} = WIDE ? b : {b[17:0], a[17:0]};

  // From 18 bits up, the lowest address pins enable 9 bits each.
  function automatic [35:0] written(input [35:0] old, input [35:0] data, input [3:0] enables);
    for (int k = 0; k < 36; k++) written[k] = DATA_WIDTH_A < 18 || enables[k/9] ? data[k] : old[k];
  endfunction

  always @(posedge CLKA) begin
    if (CEA && WEA) words[ADA>>LOW] <= written(words[ADA>>LOW], {DIB, DIA}, ADA[3:0]);
    if (CEB && WEB) words[ADB>>LOW] <= written(words[ADB>>LOW], 36'(DIB), ADB[3:0]);
    if (CEA) a_q <= words[ADA>>LOW];
    if (CEB) b_q <= words[ADB>>LOW];
    if (OCEA) a_late_q <= a_q;
    if (OCEB) b_late_q <= b_q;
  end
endmodule
