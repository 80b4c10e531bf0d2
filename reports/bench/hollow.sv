// Stands in for the detector, with its ports and its pace but none of its work.
// What a run then takes is the harness's own time.
`default_nettype none
module hollow #(
    parameter integer S_DATA_W = 8,
    parameter integer M_DATA_W = 8,
    parameter integer CLOCKS   = 1   // a vector
) (
    input  wire                 clk,
    input  wire                 rst,
    input  wire  [S_DATA_W-1:0] s_axis_tdata,
    input  wire                 s_axis_tvalid,
    output wire                 s_axis_tready,
    input  wire                 s_axis_tlast,
    input  wire                 s_axis_tuser,
    output logic [M_DATA_W-1:0] m_axis_tdata,
    output logic                m_axis_tvalid,
    input  wire                 m_axis_tready,
    output wire                 m_axis_tlast,
    output wire                 m_axis_tuser
);
  integer phase;
  assign s_axis_tready = phase == 0;
  assign {m_axis_tlast, m_axis_tuser} = {s_axis_tlast, s_axis_tuser};

  always_ff @(posedge clk) begin
    phase <= rst || phase == CLOCKS - 1 ? 0 : phase + 1;
    m_axis_tvalid <= !rst && s_axis_tvalid && s_axis_tready;
    m_axis_tdata <= M_DATA_W'(s_axis_tdata);
  end
endmodule
`default_nettype wire
