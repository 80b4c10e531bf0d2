// Arithmetic on 32-bit integers, which the proofs compare with the RTL's narrow words.
// No legal format brings a value here to 2**30.
package exact_pkg;

  // `value`, which has `frac` fractional bits, rounded and then saturated to the format `form`.
  // It saturates even if the format says to wrap, so a format that wraps fails its proof.
  function automatic int quantise(input int value, input int frac, input int form);
    int drop, half, most, least, rounded;
    drop = frac - pairbp_pkg::frac(form);
    most = (1 << (pairbp_pkg::width(form) - pairbp_pkg::is_signed(form))) - 1;
    least = pairbp_pkg::is_signed(form) != 0 ? -most - 1 : 0;
    if (least != 0 && pairbp_pkg::overflow(form) == pairbp_pkg::SYMMETRIC) least = -most;
    half = drop > 0 ? 1 << (drop - 1) : 0;
    if (drop <= 0) rounded = value <<< -drop;
    else
      case (pairbp_pkg::rounding(form))
        pairbp_pkg::FLOOR: rounded = value >>> drop;
        pairbp_pkg::HALF_UP: rounded = (value + half) >>> drop;
        pairbp_pkg::HALF_EVEN: rounded = (value + half - 1 + ((value >>> drop) & 1)) >>> drop;
        pairbp_pkg::TOWARD_ZERO: rounded = value < 0 ? -(-value >>> drop) : value >>> drop;
        default: rounded = value < 0 ? -((half - value) >>> drop) : (value + half) >>> drop;
      endcase
    quantise = rounded > most ? most : (rounded < least ? least : rounded);
  endfunction

endpackage
