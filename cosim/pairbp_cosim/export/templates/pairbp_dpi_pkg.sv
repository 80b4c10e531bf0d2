// The C model of pairbp's @TITLE@, through DPI-C. Compile pairbp_model.c with it.
package pairbp_dpi_pkg;
  localparam int RX = @RX@, TX = @TX@, BITS = @BITS@;
  localparam int S_DATA_W = @S_DATA_W@, M_DATA_W = @M_DATA_W@;  // of s_axis_tdata and m_axis_tdata
@IF_SHARES_CHANNEL@
  localparam int CHANNEL_W = @CHANNEL_W@;  // of s_axis_channel_tdata
@END@

  // As in pairbp_model.h. In place of NULL, fill `bits` with BITS and `prior` with 0.
@IF_HAS_FRAMES@
  import "DPI-C" function int pairbp_receive(
    input int y[RX*2], input int H[RX*TX*2], input int noise[@NOISE_WORDS@], input byte unsigned bits[TX],
    input int llr_gain, input int prior[TX*BITS], output int llr[TX*BITS], output int unsigned sinr[TX],
    output int symbol[TX*2], output byte unsigned flags
  );
@ELSE@
  import "DPI-C" function int pairbp_detect(
    input int y[RX*2], input int H[RX*TX*2], input longint noise_var, input byte unsigned bits[TX],
    input int prior[TX*BITS], output int llr[TX*BITS]
  );
@END@

@IF_SHARES_CHANNEL@
  // m_axis_tdata for a vector and its channel. As at the port, a stream whose bits are not valid is off.
  function automatic bit [M_DATA_W-1:0] pairbp_expected(bit [CHANNEL_W-1:0] channel, bit [S_DATA_W-1:0] data);
@ELSE@
  // m_axis_tdata for one word of s_axis_tdata.
  function automatic bit [M_DATA_W-1:0] pairbp_expected(bit [S_DATA_W-1:0] data);
@END@
    int y[RX*2], H[RX*TX*2], prior[TX*BITS], llr[TX*BITS];
@IF_HAS_FRAMES@
    int noise_cov[@NOISE_WORDS@], symbol[TX*2];
    int unsigned sinr[TX];
    byte unsigned flags;
    longint llr_gain;
@IF_WHITEN@
@ELSE@
    longint noise_var;
@END@
@ELSE@
    longint noise_var;
@END@
    byte unsigned bits[TX];
    bit [M_DATA_W-1:0] result = '0;

    foreach (prior[k]) prior[k] = 0;
@UNPACK@
@IF_TAKES_BITS@
    foreach (bits[k]) if (bits[k][0] || int'(bits[k]) > BITS) bits[k] = 0;
@ELSE@
    foreach (bits[k]) bits[k] = 8'(BITS);
@END@
@IF_HAS_FRAMES@
@IF_WHITEN@
@ELSE@
    noise_cov[0] = int'(noise_var);
@END@
    if (pairbp_receive(y, H, noise_cov, bits, int'(llr_gain), prior, llr, sinr, symbol, flags) != 0)
@ELSE@
    if (pairbp_detect(y, H, noise_var, bits, prior, llr) != 0)
@END@
      $fatal(1, "pairbp_model.c is not from the export that wrote pairbp_dpi_pkg.sv");
@PACK@
    return result;
  endfunction
endpackage
