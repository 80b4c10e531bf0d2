// Arithmetic on 32-bit integers, which the proofs compare with the RTL's narrow words.
// No legal format brings a value here to 2**30.
package exact_pkg;

  // `value`, which has `frac` fractional bits, rounded and then saturated to the format `form`.
  // It saturates even if the format says to wrap, so a format that wraps fails its proof.
  function automatic int quantise(input int value, input int frac, input int form);
    int drop, most, least, rounded;
    drop = frac - pairbp_pkg::frac(form);
    most = (1 << pairbp_pkg::width(form) - pairbp_pkg::is_signed(form)) - 1;
    least = pairbp_pkg::is_signed(form) != 0 ? -most - 1 : 0;
    if (drop <= 0) rounded = value <<< -drop;
    else if (pairbp_pkg::rounding(form) == pairbp_pkg::FLOOR) rounded = value >>> drop;
    else if (pairbp_pkg::rounding(form) == pairbp_pkg::HALF_UP) rounded = value + (1 << drop - 1) >>> drop;
    else rounded = value + (1 << drop - 1) - 1 + (value >>> drop & 1) >>> drop;
    quantise = rounded > most ? most : rounded < least ? least : rounded;
  endfunction

endpackage
