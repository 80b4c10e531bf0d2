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
/* What the model returns. */
enum {
  PAIRBP_OK,
  PAIRBP_BAD_Y, /* y is NULL, or has a word outside its format */
  PAIRBP_BAD_H,
  PAIRBP_BAD_NOISE_VAR,
  PAIRBP_BAD_BITS,
  PAIRBP_BAD_PRIOR,
@IF_HAS_FRAMES@
  PAIRBP_NO_LLR, /* llr is NULL */
  PAIRBP_BAD_LLR_GAIN
};

/* The flags that do not depend on the framing. */
enum { PAIRBP_CLIPPED = 1, PAIRBP_OUT_OF_RANGE = 2, PAIRBP_MISFIT = 4 };
#define PAIRBP_NOISE_WORDS @NOISE_WORDS@
#define PAIRBP_UNIT_GAIN 4096
@ELSE@
  PAIRBP_NO_LLR /* llr is NULL */
};
@END@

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
@IF_HAS_FRAMES@
 *
@IF_WHITEN@
 *   noise     [PAIRBP_RX][PAIRBP_RX][2]: the covariance, of which only the upper triangle is read
@ELSE@
 *   noise     [1]: the variance
@END@
 *   gain      the LLR gain, from 0 to 65535, where PAIRBP_UNIT_GAIN is 1
 *   sinr      [PAIRBP_TX], or NULL
 *   symbol    [PAIRBP_TX][2], or NULL. They are 0 if the design has no symbols.
 *   flags     [1], or NULL
@END@
 *
 * It keeps no state, so any number of threads may call it. It needs about @STACK_KIB@ KiB of stack.
@IF_HAS_FRAMES@
 */
int pairbp_receive(const int32_t *y, const int32_t *H, const int32_t *noise, const uint8_t *bits, int gain,
                   const int32_t *prior, int32_t *llr, uint32_t *sinr, int32_t *symbol, uint8_t *flags);
@ELSE@
 * noise_var is a long long, as DPI-C passes a longint, so this agrees with a simulator's own prototype. */
int pairbp_detect(const int32_t *y, const int32_t *H, long long noise_var, const uint8_t *bits,
                  const int32_t *prior, int32_t *llr);
@END@

#ifdef __cplusplus
}
#endif
#endif
