/* pairbp's @TITLE@ in C: see pairbp_model.h.
 *
 * All but the end of this file is translated from the kernels of pairbp's own model, which its tests hold
 * equal to the specification and the RTL. Each function names its kernel's file. A constant such as GRAM_HALF
 * belongs to a place that loses bits: a value there gains HALF, drops RIGHT bits, and lies from LOW to HIGH. */
#include "pairbp_model.h"

@DEFINITIONS@

static int all_within(const int32_t *words, int count, int64_t low, int64_t high) {
  for (int k = 0; k < count; k++) {
    if (words[k] < low || words[k] > high) return 0;
  }
  return 1;
}

@IF_HAS_FRAMES@
int pairbp_receive(const int32_t *y, const int32_t *H, const int32_t *noise, const uint8_t *bits, int gain,
                   const int32_t *prior, int32_t *llr, uint32_t *sinr, int32_t *symbol, uint8_t *flags) {
@ELSE@
int pairbp_detect(const int32_t *y, const int32_t *H, long long noise_var, const uint8_t *bits,
                  const int32_t *prior, int32_t *llr) {
@END@
  if (!y || !all_within(y, PAIRBP_RX * 2, PAIRBP_Y_MIN, PAIRBP_Y_MAX)) return PAIRBP_BAD_Y;
  if (!H || !all_within(H, PAIRBP_RX * PAIRBP_TX * 2, PAIRBP_H_MIN, PAIRBP_H_MAX)) return PAIRBP_BAD_H;
@IF_HAS_FRAMES@
  if (!noise) return PAIRBP_BAD_NOISE_VAR;
  if (gain < 0 || gain > UINT16_MAX) return PAIRBP_BAD_LLR_GAIN;
@ELSE@
  if (noise_var < PAIRBP_NOISE_VAR_MIN || noise_var > PAIRBP_NOISE_VAR_MAX) return PAIRBP_BAD_NOISE_VAR;
@END@
  for (int j = 0; bits && j < PAIRBP_TX; j++) {
@IF_TAKES_BITS@
    if (bits[j] > PAIRBP_BITS || bits[j] % 2) return PAIRBP_BAD_BITS;
@ELSE@
    if (bits[j] != PAIRBP_BITS) return PAIRBP_BAD_BITS;
@END@
  }
  if (prior && !all_within(prior, PAIRBP_TX * PAIRBP_BITS, PAIRBP_SOFT_INPUT * INT8_MIN,
                           PAIRBP_SOFT_INPUT * INT8_MAX))
    return PAIRBP_BAD_PRIOR;
  if (!llr) return PAIRBP_NO_LLR;

  signals memory, *const sig = &memory;
  for (unsigned long k = 0; k < sizeof memory; k++) ((unsigned char *)sig)[k] = 0;
@IF_HAS_FRAMES@
  @LLR_GAIN@ = gain;
@IF_WHITEN@
  for (int n = 0; n < PAIRBP_RX; n++) {
    for (int m = 0; m < PAIRBP_RX; m++) {
      for (int part = 0; part < 2; part++) @NOISE_COV@ = noise[(n * PAIRBP_RX + m) * 2 + part];
    }
  }
@ELSE@
  @NOISE_VAR@ = *noise;
@END@
@ELSE@
  sig->in_noise_var = noise_var;
@END@
  for (int n = 0; n < PAIRBP_RX; n++) {
    for (int part = 0; part < 2; part++) {
      @Y@ = y[n * 2 + part];
      for (int j = 0; j < PAIRBP_TX; j++) @H@ = H[(n * PAIRBP_TX + j) * 2 + part];
    }
  }
@IF_TAKES_BITS@
  for (int j = 0; j < PAIRBP_TX; j++) {
    @STREAM_BITS@ = bits ? bits[j] : PAIRBP_BITS;
    for (int b = 0; prior && b < PAIRBP_BITS; b++) @PRIOR@ = prior[j * PAIRBP_BITS + b];
  }
@END@

  @CALL@
  for (int j = 0; j < PAIRBP_TX; j++) {
    for (int b = 0; b < PAIRBP_BITS; b++) llr[j * PAIRBP_BITS + b] = (int32_t)@LLR@;
@IF_HAS_FRAMES@
    if (sinr) sinr[j] = (uint32_t)@SINR@;
    for (int part = 0; symbol && part < 2; part++) symbol[j * 2 + part] = (int32_t)@SYMBOL@;
@END@
  }
@IF_HAS_FRAMES@
  if (flags) *flags = (uint8_t)@FLAGS@;
@END@
  return PAIRBP_OK;
}
