`default_nettype none

// Rounds and limits a signed value with FRAC fractional bits to FORMAT. Latency 0: it has no register.
module pairbp_requantise #(
    parameter integer WIDTH `ifndef YOSYS = 0 `endif,  // bits of the value, with its sign
    parameter integer FRAC = 0,  // its fractional bits
    parameter integer FORMAT = 0  // of the result, with its rounding and overflow
) (
    input wire [WIDTH-1:0] value_i,  // signed, with FRAC fractional bits
    output logic [pairbp_pkg::width(FORMAT)-1:0] value_o  // in FORMAT
);
  generate
    if (WIDTH < 1 || FORMAT == 0) begin : g_bad
      pairbp_error_unset_or_bad_parameter_of_requantise u_error ();
    end
  endgenerate

  // pairbp_pkg has these codes too, but a user's copy of it may be older than they are.
  localparam integer TOWARD_ZERO = 3, SYMMETRIC = 2;

  localparam integer OUT_W = pairbp_pkg::width(FORMAT);
  localparam integer SIGNED = pairbp_pkg::is_signed(FORMAT);
  localparam integer ROUNDING = pairbp_pkg::rounding(FORMAT), OVERFLOW = pairbp_pkg::overflow(FORMAT);
  localparam integer LEFT = pairbp_pkg::max(pairbp_pkg::frac(FORMAT) - FRAC, 0);
  localparam integer DROP = pairbp_pkg::max(FRAC - pairbp_pkg::frac(FORMAT), 0);
  localparam integer WIDE_W = pairbp_pkg::max(WIDTH + LEFT, DROP + OUT_W) + 1;
  localparam integer TOP = DROP + OUT_W - SIGNED;  // the lowest bit that the format has no room for

  wire [WIDE_W-1:0] wide = {{(WIDE_W - WIDTH) {value_i[WIDTH-1]}}, value_i} << LEFT;
  wire [OUT_W-1:0] floored = wide[DROP+:OUT_W];
  wire negative = wide[WIDE_W-1];

  wire up;
  generate
    if (DROP == 0 || ROUNDING == pairbp_pkg::FLOOR) begin : g_floor
      assign up = 1'b0;
    end else if (ROUNDING == pairbp_pkg::HALF_UP) begin : g_half_up
      assign up = wide[DROP-1];
    end else if (ROUNDING == TOWARD_ZERO) begin : g_toward_zero
      assign up = negative && wide[DROP-1:0] != '0;
    end else begin : g_nearest
      wire [DROP-1:0] below_half = wide[DROP-1:0] << 1;
      wire tie_goes_up = ROUNDING == pairbp_pkg::HALF_EVEN ? floored[0] : !negative;  // or else half away
      assign up = wide[DROP-1] && (tie_goes_up || below_half != '0);
    end
  endgenerate
  wire unused_dropped = ^wide;

  generate
    if (OVERFLOW == pairbp_pkg::WRAP) begin : g_wrap
      wire unused_sign = negative;
      assign value_o = floored + OUT_W'(up);
    end else begin : g_saturate
      // The range check reads the value before rounding, beside the carry chain and not after it.
      // That misses only the greatest word rounding up, which `full` catches, and the one word below a
      // symmetric range, which `lowest` does.
      localparam [OUT_W-1:0] MOST = {OUT_W{1'b1}} >> SIGNED;
      localparam [OUT_W-1:0] LEAST = (OVERFLOW == SYMMETRIC && SIGNED != 0) ? -MOST : ~MOST;
      wire outside = SIGNED != 0 ? wide[WIDE_W-1:TOP] != {(WIDE_W - TOP) {negative}} : wide[WIDE_W-1:TOP] != '0;
      wire full = floored == MOST;
      wire lowest = LEAST != ~MOST && floored == ~MOST;
      assign value_o = outside ? (negative ? LEAST : MOST) : (full ? MOST : floored + OUT_W'(up || lowest));
    end
  endgenerate
endmodule

`default_nettype wire
