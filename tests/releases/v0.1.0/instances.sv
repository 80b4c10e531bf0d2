module instances;
  one_vector #("detector_named", 248, 32, 248'h1000019104715be95256e300fb002ff6d51b9d096f447edbfaec00de0dbe15, 32'h12f1ee18) detector_named ();
  pairbp_detector #(
      .RX(3),
      .TX(2),
      .BITS(2),
      .BP(3),
      .ITERATIONS(2),
      .ANCHORED(1),
      .WEIGHT(4),
      .LLR_SCALE(12),
      .SERIAL(0),
      .BEST_ORDER(0),
      .HEADROOM(3),
      .NOISE_FLOOR(12),
      .CLOCKS(8),
      .USER_W(3),
      .H_FORMAT(1101211),
      .Y_FORMAT(1101411),
      .NOISE_VAR_FORMAT(102018),
      .GRAM_FORMAT(1101817),
      .ROOT_FORMAT(101716),
      .FACTOR_FORMAT(1101817),
      .VARIANCE_FORMAT(3030),
      .CORRELATION_FORMAT(1101817),
      .NODE_FORMAT(1011609),
      .RESIDUAL_FORMAT(1918),
      .SCORE_FORMAT(905),
      .COEFFICIENT_FORMAT(1101505),
      .ERROR_FORMAT(1200704),
      .COST_FORMAT(501),
      .LLR_FORMAT(1100803)
  ) detector_named_top (
      .clk(detector_named.clk),
      .rst(detector_named.rst),
      .s_axis_tdata(detector_named.s_axis_tdata),
      .s_axis_tvalid(detector_named.s_axis_tvalid),
      .s_axis_tready(detector_named.s_axis_tready),
      .s_axis_tlast(detector_named.s_axis_tlast),
      .s_axis_tuser(detector_named.s_axis_tuser),
      .m_axis_tdata(detector_named.m_axis_tdata),
      .m_axis_tvalid(detector_named.m_axis_tvalid),
      .m_axis_tready(detector_named.m_axis_tready),
      .m_axis_tlast(detector_named.m_axis_tlast),
      .m_axis_tuser(detector_named.m_axis_tuser)
  );

  one_vector #("detector_ordered", 248, 32, 248'h1000019104715be95256e300fb002ff6d51b9d096f447edbfaec00de0dbe15, 32'h12f1ee18) detector_ordered ();
  pairbp_detector #(
      3,
      2,
      2,
      3,
      2,
      1,
      4,
      12,
      0,
      0,
      3,
      12,
      8,
      3,
      1101211,
      1101411,
      102018,
      1101817,
      101716,
      1101817,
      3030,
      1101817,
      1011609,
      1918,
      905,
      1101505,
      1200704,
      501,
      1100803
  ) detector_ordered_top (
      detector_ordered.clk,
      detector_ordered.rst,
      detector_ordered.s_axis_tdata,
      detector_ordered.s_axis_tvalid,
      detector_ordered.s_axis_tready,
      detector_ordered.s_axis_tlast,
      detector_ordered.s_axis_tuser,
      detector_ordered.m_axis_tdata,
      detector_ordered.m_axis_tvalid,
      detector_ordered.m_axis_tready,
      detector_ordered.m_axis_tlast,
      detector_ordered.m_axis_tuser
  );

  pairbp_detector detector_plain ();
  initial if (detector_plain.RX != 4) $display("detector: another default RX");
  initial if (detector_plain.TX != 4) $display("detector: another default TX");
  initial if (detector_plain.BITS != 4) $display("detector: another default BITS");
  initial if (detector_plain.BP != 3) $display("detector: another default BP");
  initial if (detector_plain.ITERATIONS != 1) $display("detector: another default ITERATIONS");
  initial if (detector_plain.ANCHORED != 1) $display("detector: another default ANCHORED");
  initial if (detector_plain.WEIGHT != 6) $display("detector: another default WEIGHT");
  initial if (detector_plain.LLR_SCALE != 16) $display("detector: another default LLR_SCALE");
  initial if (detector_plain.SERIAL != 1) $display("detector: another default SERIAL");
  initial if (detector_plain.BEST_ORDER != 1) $display("detector: another default BEST_ORDER");
  initial if (detector_plain.HEADROOM != 2) $display("detector: another default HEADROOM");
  initial if (detector_plain.NOISE_FLOOR != 14) $display("detector: another default NOISE_FLOOR");
  initial if (detector_plain.CLOCKS != 16) $display("detector: another default CLOCKS");
  initial if (detector_plain.USER_W != 1) $display("detector: another default USER_W");
  initial if (detector_plain.H_FORMAT != 1101211) $display("detector: another default H_FORMAT");
  initial if (detector_plain.Y_FORMAT != 1101411) $display("detector: another default Y_FORMAT");
  initial if (detector_plain.NOISE_VAR_FORMAT != 102018) $display("detector: another default NOISE_VAR_FORMAT");
  initial if (detector_plain.GRAM_FORMAT != 1101817) $display("detector: another default GRAM_FORMAT");
  initial if (detector_plain.ROOT_FORMAT != 101716) $display("detector: another default ROOT_FORMAT");
  initial if (detector_plain.FACTOR_FORMAT != 1101817) $display("detector: another default FACTOR_FORMAT");
  initial if (detector_plain.VARIANCE_FORMAT != 3030) $display("detector: another default VARIANCE_FORMAT");
  initial if (detector_plain.CORRELATION_FORMAT != 1101817) $display("detector: another default CORRELATION_FORMAT");
  initial if (detector_plain.NODE_FORMAT != 1101809) $display("detector: another default NODE_FORMAT");
  initial if (detector_plain.RESIDUAL_FORMAT != 1918) $display("detector: another default RESIDUAL_FORMAT");
  initial if (detector_plain.SCORE_FORMAT != 905) $display("detector: another default SCORE_FORMAT");
  initial if (detector_plain.COEFFICIENT_FORMAT != 1101505) $display("detector: another default COEFFICIENT_FORMAT");
  initial if (detector_plain.ERROR_FORMAT != 1100603) $display("detector: another default ERROR_FORMAT");
  initial if (detector_plain.COST_FORMAT != 100602) $display("detector: another default COST_FORMAT");
  initial if (detector_plain.LLR_FORMAT != 1100803) $display("detector: another default LLR_FORMAT");

  one_vector #("front_end_axis_named", 248, 392, 248'h1000019104715be95256e300fb002ff6d51b9d096f447edbfaec00de0dbe15, 392'hbffb80250017fff80120021fffbffd3ffe8021ffee0094005fffe00480087ffefff4fffa008400b7ff6003fffcc00e0022) front_end_axis_named ();
  pairbp_front_end_axis #(
      .RX(3),
      .TX(2),
      .BITS(2),
      .BP(3),
      .BEST_ORDER(0),
      .HEADROOM(3),
      .NOISE_FLOOR(12),
      .CLOCKS(8),
      .USER_W(3),
      .H_FORMAT(1101211),
      .Y_FORMAT(1101411),
      .NOISE_VAR_FORMAT(102018),
      .GRAM_FORMAT(1101817),
      .ROOT_FORMAT(101716),
      .FACTOR_FORMAT(1101817),
      .VARIANCE_FORMAT(3030),
      .CORRELATION_FORMAT(1101817),
      .NODE_FORMAT(1011609),
      .RESIDUAL_FORMAT(1918),
      .SCORE_FORMAT(905),
      .COEFFICIENT_FORMAT(1101505)
  ) front_end_axis_named_top (
      .clk(front_end_axis_named.clk),
      .rst(front_end_axis_named.rst),
      .s_axis_tdata(front_end_axis_named.s_axis_tdata),
      .s_axis_tvalid(front_end_axis_named.s_axis_tvalid),
      .s_axis_tready(front_end_axis_named.s_axis_tready),
      .s_axis_tlast(front_end_axis_named.s_axis_tlast),
      .s_axis_tuser(front_end_axis_named.s_axis_tuser),
      .m_axis_tdata(front_end_axis_named.m_axis_tdata),
      .m_axis_tvalid(front_end_axis_named.m_axis_tvalid),
      .m_axis_tready(front_end_axis_named.m_axis_tready),
      .m_axis_tlast(front_end_axis_named.m_axis_tlast),
      .m_axis_tuser(front_end_axis_named.m_axis_tuser)
  );

  one_vector #("front_end_axis_ordered", 248, 392, 248'h1000019104715be95256e300fb002ff6d51b9d096f447edbfaec00de0dbe15, 392'hbffb80250017fff80120021fffbffd3ffe8021ffee0094005fffe00480087ffefff4fffa008400b7ff6003fffcc00e0022) front_end_axis_ordered ();
  pairbp_front_end_axis #(
      3,
      2,
      2,
      3,
      0,
      3,
      12,
      8,
      3,
      1101211,
      1101411,
      102018,
      1101817,
      101716,
      1101817,
      3030,
      1101817,
      1011609,
      1918,
      905,
      1101505
  ) front_end_axis_ordered_top (
      front_end_axis_ordered.clk,
      front_end_axis_ordered.rst,
      front_end_axis_ordered.s_axis_tdata,
      front_end_axis_ordered.s_axis_tvalid,
      front_end_axis_ordered.s_axis_tready,
      front_end_axis_ordered.s_axis_tlast,
      front_end_axis_ordered.s_axis_tuser,
      front_end_axis_ordered.m_axis_tdata,
      front_end_axis_ordered.m_axis_tvalid,
      front_end_axis_ordered.m_axis_tready,
      front_end_axis_ordered.m_axis_tlast,
      front_end_axis_ordered.m_axis_tuser
  );

  pairbp_front_end_axis front_end_axis_plain ();
  initial if (front_end_axis_plain.RX != 4) $display("front_end_axis: another default RX");
  initial if (front_end_axis_plain.TX != 4) $display("front_end_axis: another default TX");
  initial if (front_end_axis_plain.BITS != 4) $display("front_end_axis: another default BITS");
  initial if (front_end_axis_plain.BP != 3) $display("front_end_axis: another default BP");
  initial if (front_end_axis_plain.BEST_ORDER != 1) $display("front_end_axis: another default BEST_ORDER");
  initial if (front_end_axis_plain.HEADROOM != 2) $display("front_end_axis: another default HEADROOM");
  initial if (front_end_axis_plain.NOISE_FLOOR != 14) $display("front_end_axis: another default NOISE_FLOOR");
  initial if (front_end_axis_plain.CLOCKS != 16) $display("front_end_axis: another default CLOCKS");
  initial if (front_end_axis_plain.USER_W != 1) $display("front_end_axis: another default USER_W");
  initial if (front_end_axis_plain.H_FORMAT != 1101211) $display("front_end_axis: another default H_FORMAT");
  initial if (front_end_axis_plain.Y_FORMAT != 1101411) $display("front_end_axis: another default Y_FORMAT");
  initial if (front_end_axis_plain.NOISE_VAR_FORMAT != 102018) $display("front_end_axis: another default NOISE_VAR_FORMAT");
  initial if (front_end_axis_plain.GRAM_FORMAT != 1101817) $display("front_end_axis: another default GRAM_FORMAT");
  initial if (front_end_axis_plain.ROOT_FORMAT != 101716) $display("front_end_axis: another default ROOT_FORMAT");
  initial if (front_end_axis_plain.FACTOR_FORMAT != 1101817) $display("front_end_axis: another default FACTOR_FORMAT");
  initial if (front_end_axis_plain.VARIANCE_FORMAT != 3030) $display("front_end_axis: another default VARIANCE_FORMAT");
  initial if (front_end_axis_plain.CORRELATION_FORMAT != 1101817) $display("front_end_axis: another default CORRELATION_FORMAT");
  initial if (front_end_axis_plain.NODE_FORMAT != 1101809) $display("front_end_axis: another default NODE_FORMAT");
  initial if (front_end_axis_plain.RESIDUAL_FORMAT != 1918) $display("front_end_axis: another default RESIDUAL_FORMAT");
  initial if (front_end_axis_plain.SCORE_FORMAT != 905) $display("front_end_axis: another default SCORE_FORMAT");
  initial if (front_end_axis_plain.COEFFICIENT_FORMAT != 1101505) $display("front_end_axis: another default COEFFICIENT_FORMAT");

  one_vector #("core_axis_named", 392, 32, 392'hbffb80250017fff80120021fffbffd3ffe8021ffee0094005fffe00480087ffefff4fffa008400b7ff6003fffcc00e0022, 32'h12f1ee18) core_axis_named ();
  pairbp_core_axis #(
      .TX(2),
      .BITS(2),
      .BP(3),
      .ITERATIONS(2),
      .ANCHORED(1),
      .WEIGHT(4),
      .LLR_SCALE(12),
      .SERIAL(0),
      .CLOCKS(8),
      .USER_W(3),
      .COEFFICIENT_FORMAT(1101505),
      .ERROR_FORMAT(1200704),
      .COST_FORMAT(501),
      .LLR_FORMAT(1100803)
  ) core_axis_named_top (
      .clk(core_axis_named.clk),
      .rst(core_axis_named.rst),
      .s_axis_tdata(core_axis_named.s_axis_tdata),
      .s_axis_tvalid(core_axis_named.s_axis_tvalid),
      .s_axis_tready(core_axis_named.s_axis_tready),
      .s_axis_tlast(core_axis_named.s_axis_tlast),
      .s_axis_tuser(core_axis_named.s_axis_tuser),
      .m_axis_tdata(core_axis_named.m_axis_tdata),
      .m_axis_tvalid(core_axis_named.m_axis_tvalid),
      .m_axis_tready(core_axis_named.m_axis_tready),
      .m_axis_tlast(core_axis_named.m_axis_tlast),
      .m_axis_tuser(core_axis_named.m_axis_tuser)
  );

  one_vector #("core_axis_ordered", 392, 32, 392'hbffb80250017fff80120021fffbffd3ffe8021ffee0094005fffe00480087ffefff4fffa008400b7ff6003fffcc00e0022, 32'h12f1ee18) core_axis_ordered ();
  pairbp_core_axis #(
      2,
      2,
      3,
      2,
      1,
      4,
      12,
      0,
      8,
      3,
      1101505,
      1200704,
      501,
      1100803
  ) core_axis_ordered_top (
      core_axis_ordered.clk,
      core_axis_ordered.rst,
      core_axis_ordered.s_axis_tdata,
      core_axis_ordered.s_axis_tvalid,
      core_axis_ordered.s_axis_tready,
      core_axis_ordered.s_axis_tlast,
      core_axis_ordered.s_axis_tuser,
      core_axis_ordered.m_axis_tdata,
      core_axis_ordered.m_axis_tvalid,
      core_axis_ordered.m_axis_tready,
      core_axis_ordered.m_axis_tlast,
      core_axis_ordered.m_axis_tuser
  );

  pairbp_core_axis core_axis_plain ();
  initial if (core_axis_plain.TX != 4) $display("core_axis: another default TX");
  initial if (core_axis_plain.BITS != 4) $display("core_axis: another default BITS");
  initial if (core_axis_plain.BP != 3) $display("core_axis: another default BP");
  initial if (core_axis_plain.ITERATIONS != 1) $display("core_axis: another default ITERATIONS");
  initial if (core_axis_plain.ANCHORED != 1) $display("core_axis: another default ANCHORED");
  initial if (core_axis_plain.WEIGHT != 6) $display("core_axis: another default WEIGHT");
  initial if (core_axis_plain.LLR_SCALE != 16) $display("core_axis: another default LLR_SCALE");
  initial if (core_axis_plain.SERIAL != 1) $display("core_axis: another default SERIAL");
  initial if (core_axis_plain.CLOCKS != 16) $display("core_axis: another default CLOCKS");
  initial if (core_axis_plain.USER_W != 1) $display("core_axis: another default USER_W");
  initial if (core_axis_plain.COEFFICIENT_FORMAT != 1101505) $display("core_axis: another default COEFFICIENT_FORMAT");
  initial if (core_axis_plain.ERROR_FORMAT != 1100603) $display("core_axis: another default ERROR_FORMAT");
  initial if (core_axis_plain.COST_FORMAT != 100602) $display("core_axis: another default COST_FORMAT");
  initial if (core_axis_plain.LLR_FORMAT != 1100803) $display("core_axis: another default LLR_FORMAT");
endmodule
