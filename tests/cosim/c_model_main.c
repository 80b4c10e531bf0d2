/* Reads y, H, noise_var, bits and prior of each vector as decimal words, and prints its LLRs. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "pairbp_model.h"

static int64_t next(void) {
  int64_t word;
  if (scanf("%" SCNd64, &word) != 1) exit(0);
  return word;
}

int main(void) {
  enum { LLRS = PAIRBP_TX * PAIRBP_BITS };
  for (;;) {
    int32_t y[PAIRBP_RX * 2], H[PAIRBP_RX * PAIRBP_TX * 2], prior[LLRS], llr[LLRS];
    uint8_t bits[PAIRBP_TX];
    for (int k = 0; k < PAIRBP_RX * 2; k++) y[k] = (int32_t)next();
    for (int k = 0; k < PAIRBP_RX * PAIRBP_TX * 2; k++) H[k] = (int32_t)next();
    const int64_t noise_var = next();
    for (int k = 0; k < PAIRBP_TX; k++) bits[k] = (uint8_t)next();
    for (int k = 0; k < LLRS; k++) prior[k] = (int32_t)next();
    if (pairbp_detect(y, H, noise_var, bits, prior, llr)) return 1;
    for (int k = 0; k < LLRS; k++) printf("%" PRId32 "\n", llr[k]);
  }
}
