`default_nettype none

// A stand-in for your own detector: pairbp's, for design.toml, behind one more output register.
// Its latency differs from pairbp_detector's, and its bits do not.
module my_detector (
    input wire clk,
    input wire rst,

    input wire [175:0] s_axis_tdata,
    input wire s_axis_tvalid,
    output logic s_axis_tready,
    input wire s_axis_tlast,
    input wire s_axis_tuser,

    output logic [31:0] m_axis_tdata,
    output logic m_axis_tvalid,
    input wire m_axis_tready,
    output logic m_axis_tlast,
    output logic m_axis_tuser
);
  wire [31:0] data;
  wire valid, last, user;
  wire ready = !m_axis_tvalid || m_axis_tready;

  pairbp_detector #(.RX(2), .TX(2), .BITS(2), .WEIGHT(4), .SERIAL(0), .BEST_ORDER(0)) u_detector (
      .m_axis_tdata(data), .m_axis_tvalid(valid), .m_axis_tready(ready), .m_axis_tlast(last), .m_axis_tuser(user), .*
  );

  always_ff @(posedge clk) begin
    if (ready) {m_axis_tvalid, m_axis_tdata, m_axis_tlast, m_axis_tuser} <= {valid, data, last, user};
    if (rst) m_axis_tvalid <= 1'b0;
  end
endmodule

`default_nettype wire
