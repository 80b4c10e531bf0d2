`default_nettype none

// What `now` was CLOCKS clocks ago. It has no reset and no initial value.
module earlier #(
    parameter int WIDTH  = 1,
    parameter int CLOCKS = 1
) (
    input  wire             clk_i,
    input  wire [WIDTH-1:0] now,
    output wire [WIDTH-1:0] then
);
  logic [CLOCKS*WIDTH-1:0] line;
  always_ff @(posedge clk_i) line <= (CLOCKS * WIDTH)'({line, now});
  assign then = line[(CLOCKS-1)*WIDTH+:WIDTH];
endmodule

`default_nettype wire
