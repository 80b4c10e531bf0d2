/* The bit-accurate model of pairbp's @TITLE@, as `pairbp export` wrote it.
 * design.toml has the whole design. It is C99, and valid C++ too. */
#ifndef PAIRBP_MODEL_H
#define PAIRBP_MODEL_H

#include <stdint.h>

#define PAIRBP_RX @RX@ /* antennas */
#define PAIRBP_TX @TX@ /* streams */
#define PAIRBP_BITS @BITS@ /* LLRs of a stream */
#define PAIRBP_RECEIVER @TAKES_BITS@ /* 1 if each stream can have its own modulation */
#define PAIRBP_SOFT_INPUT @SOFT_INPUT@ /* 1 if it takes priors */

/* Each format's range of words. A word's value is word / 2^FRAC. A prior has the LLRs' format. */
@FORMATS@
/* What pairbp_detect returns. */
enum {
  PAIRBP_OK,
  PAIRBP_BAD_Y, /* y is NULL, or has a word outside its format */
  PAIRBP_BAD_H,
  PAIRBP_BAD_NOISE_VAR,
  PAIRBP_BAD_BITS,
  PAIRBP_BAD_PRIOR,
  PAIRBP_NO_LLR /* llr is NULL */
};

#ifdef __cplusplus
extern "C" {
#endif

/* The LLR words of one vector. A positive LLR favours 0.
 *
 *   y      [PAIRBP_RX][2], I then Q
 *   H      [PAIRBP_RX][PAIRBP_TX][2]
@IF_TAKES_BITS@
 *   bits   [PAIRBP_TX]: each stream's bits a symbol, even and at most PAIRBP_BITS, with 0 for a stream that
 *          is off. NULL gives every stream PAIRBP_BITS.
@ELSE@
 *   bits   NULL, or [PAIRBP_TX] all equal to PAIRBP_BITS
@END@
 *   prior  [PAIRBP_TX][PAIRBP_BITS], or NULL for zeros. Without PAIRBP_SOFT_INPUT, it must be all zero.
 *   llr    [PAIRBP_TX][PAIRBP_BITS], written only if the result is PAIRBP_OK
 *
 * It keeps no state, so any number of threads may call it. It needs about @STACK_KIB@ KiB of stack.
 * noise_var is a long long, as DPI-C passes a longint, so this agrees with a simulator's own prototype. */
int pairbp_detect(const int32_t *y, const int32_t *H, long long noise_var, const uint8_t *bits,
                  const int32_t *prior, int32_t *llr);

#ifdef __cplusplus
}
#endif
#endif
