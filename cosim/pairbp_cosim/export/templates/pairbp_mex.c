/* @MEX_CALL@: pairbp's @TITLE@ in MATLAB or Octave.
 *
 * All are raw words, in any numeric class. y and H have I as their real part and Q as their imaginary part.
 *
 *   y          RX x N
 *   H          RX x TX x N
@IF_WHITEN@
 *   noise_var  RX x RX x N: the covariance, which is complex
@ELSE@
 *   noise_var  1 x N
@END@
 *   bits       TX x N, or [] or left out
 *   prior      TX x BITS x N, or [] or left out
 *   llr        TX x BITS x N, as double
@IF_HAS_FRAMES@
 *   llr_gain   1 x N, where 4096 is 1, or [] or left out
 *   sinr       TX x N
 *   symbol     TX x N, complex
 *   flags      1 x N
@END@
 *
 * All but y may lack the last axis, and then serve every vector. pairbp_model.h has the sizes and formats.
 * Build it with `mex pairbp_mex.c pairbp_model.c`, or `mkoctfile --mex pairbp_mex.c pairbp_model.c`. */
#include "mex.h"
#include "pairbp_model.h"

#if defined(MX_HAS_INTERLEAVED_COMPLEX) && MX_HAS_INTERLEAVED_COMPLEX
#error "pairbp_mex.c takes real and imaginary parts apart: build it without -R2018a"
#endif

typedef struct {
  const char *name;
  size_t rows, columns; /* of one vector's part. With one column, N is the second axis. */
  int has_q;
  double low, high;
  size_t count; /* of vectors, or 0 if it is not given */
  const double *i, *q;
} argument;

@IF_HAS_FRAMES@
enum { Y, H, NOISE_VAR, BITS, PRIOR, LLR_GAIN, ARGUMENTS, RESULTS = 4 };
@ELSE@
enum { Y, H, NOISE_VAR, BITS, PRIOR, ARGUMENTS, RESULTS = 1 };
@END@

static void take(argument *a, const mxArray *given) {
  mxArray *held = (mxArray *)given;
  if (!mxIsNumeric(given) || mxIsSparse(given) || (mxIsComplex(given) && !a->has_q))
    mexErrMsgIdAndTxt("pairbp:type", "%s must be a full array of %s numbers", a->name,
                      a->has_q ? "real or complex" : "real");
  if (mxIsEmpty(given)) return;

  const size_t size = mxGetNumberOfElements(given), axes = (size_t)mxGetNumberOfDimensions(given);
  const mwSize *shape = mxGetDimensions(given);
  const int lone = a->columns == 1 && axes == 2 && (shape[0] == 1 || shape[1] == 1) && (size == a->rows || a->rows == 1);
  const int fits = (size_t)shape[0] == a->rows && (a->columns == 1 || (size_t)shape[1] == a->columns);
  if (!lone && !fits && a->columns == 1)
    mexErrMsgIdAndTxt("pairbp:size", "%s must be %d x N", a->name, (int)a->rows);
  if (!lone && !fits)
    mexErrMsgIdAndTxt("pairbp:size", "%s must be %d x %d x N", a->name, (int)a->rows, (int)a->columns);
  if (!mxIsDouble(given)) {
    mxArray *original = held;
    mexCallMATLAB(1, &held, 1, &original, "double");
  }
  a->count = size / (a->rows * a->columns);
  a->i = mxGetPr(held);
  a->q = mxIsComplex(held) ? mxGetPi(held) : NULL;
}

/* One part of the word at (row, column) of vector v. */
static int64_t word(const argument *a, const double *part, size_t v, size_t row, size_t column) {
  const size_t place = ((a->count > 1 ? v : 0) * a->columns + column) * a->rows + row;
  const double value = part ? part[place] : 0;
  if (!(value >= a->low && value <= a->high) || (double)(int64_t)value != value)
    mexErrMsgIdAndTxt("pairbp:word", "%s(%.0f) has %.17g, and must have whole numbers from %.0f to %.0f", a->name,
                      (double)place + 1, value, a->low, a->high);
  return (int64_t)value;
}

/* Vector v's words, in the order of C. */
static void words(int32_t *out, const argument *a, size_t v) {
  for (size_t row = 0; row < a->rows; row++) {
    for (size_t column = 0; column < a->columns; column++) {
      *out++ = (int32_t)word(a, a->i, v, row, column);
      if (a->has_q) *out++ = (int32_t)word(a, a->q, v, row, column);
    }
  }
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
  argument a[ARGUMENTS] = {
      {"y", PAIRBP_RX, 1, 1, PAIRBP_Y_MIN, PAIRBP_Y_MAX, 0, NULL, NULL},
      {"H", PAIRBP_RX, PAIRBP_TX, 1, PAIRBP_H_MIN, PAIRBP_H_MAX, 0, NULL, NULL},
@IF_WHITEN@
      {"noise_var", PAIRBP_RX, PAIRBP_RX, 1, PAIRBP_NOISE_VAR_MIN, PAIRBP_NOISE_VAR_MAX, 0, NULL, NULL},
@ELSE@
      {"noise_var", 1, 1, 0, PAIRBP_NOISE_VAR_MIN, PAIRBP_NOISE_VAR_MAX, 0, NULL, NULL},
@END@
      {"bits", PAIRBP_TX, 1, 0, PAIRBP_RECEIVER ? 0 : PAIRBP_BITS, PAIRBP_BITS, 0, NULL, NULL},
      {"prior", PAIRBP_TX, PAIRBP_BITS, 0, PAIRBP_SOFT_INPUT * PAIRBP_LLR_MIN, PAIRBP_SOFT_INPUT * PAIRBP_LLR_MAX, 0,
       NULL, NULL},
@IF_HAS_FRAMES@
      {"llr_gain", 1, 1, 0, 0, UINT16_MAX, 0, NULL, NULL},
@END@
  };
  if (nrhs <= NOISE_VAR || nrhs > ARGUMENTS || nlhs > RESULTS)
    mexErrMsgIdAndTxt("pairbp:arguments", "call it as @MEX_CALL@");
  for (int k = 0; k < nrhs; k++) take(&a[k], prhs[k]);
  const size_t count = a[Y].count;
  for (int k = H; k < ARGUMENTS; k++) {
    if (a[k].count != count && a[k].count != 1 && (a[k].count || k < BITS))
      mexErrMsgIdAndTxt("pairbp:size", "%s is for %.0f vectors, and y has %.0f", a[k].name, (double)a[k].count,
                        (double)count);
  }

  const mwSize shape[3] = {PAIRBP_TX, PAIRBP_BITS, (mwSize)count};
  plhs[0] = mxCreateNumericArray(3, shape, mxDOUBLE_CLASS, mxREAL);
  double *out = mxGetPr(plhs[0]);
@IF_HAS_FRAMES@
  mxArray *const report[] = {mxCreateDoubleMatrix(PAIRBP_TX, (mwSize)count, mxREAL),
                             mxCreateDoubleMatrix(PAIRBP_TX, (mwSize)count, mxCOMPLEX),
                             mxCreateDoubleMatrix(1, (mwSize)count, mxREAL)};
  for (int k = 1; k < nlhs; k++) plhs[k] = report[k - 1];
@END@
  for (size_t v = 0; v < count; v++) {
    int32_t y[PAIRBP_RX * 2], h[PAIRBP_RX * PAIRBP_TX * 2], prior[PAIRBP_TX * PAIRBP_BITS];
    int32_t llr[PAIRBP_TX * PAIRBP_BITS];
    uint8_t bits[PAIRBP_TX];
    words(y, &a[Y], v);
    words(h, &a[H], v);
    words(prior, &a[PRIOR], v);
    for (size_t j = 0; j < PAIRBP_TX; j++)
      bits[j] = (uint8_t)(a[BITS].count ? word(&a[BITS], a[BITS].i, v, j, 0) : PAIRBP_BITS);
@IF_HAS_FRAMES@
    int32_t noise[PAIRBP_NOISE_WORDS], symbol[PAIRBP_TX * 2];
    uint32_t sinr[PAIRBP_TX];
    uint8_t flags;
    const int gain = a[LLR_GAIN].count ? (int)word(&a[LLR_GAIN], a[LLR_GAIN].i, v, 0, 0) : PAIRBP_UNIT_GAIN;
    words(noise, &a[NOISE_VAR], v);
    if (pairbp_receive(y, h, noise, bits, gain, prior, llr, sinr, symbol, &flags) != PAIRBP_OK)
@ELSE@
    if (pairbp_detect(y, h, word(&a[NOISE_VAR], a[NOISE_VAR].i, v, 0, 0), bits, prior, llr) != PAIRBP_OK)
@END@
      mexErrMsgIdAndTxt("pairbp:word", "bits must be even, and those of vector %.0f are not", (double)v + 1);
@IF_HAS_FRAMES@
    mxGetPr(report[2])[v] = flags;
    for (size_t j = 0; j < PAIRBP_TX; j++) {
      mxGetPr(report[0])[v * PAIRBP_TX + j] = sinr[j];
      mxGetPr(report[1])[v * PAIRBP_TX + j] = symbol[2 * j];
      mxGetPi(report[1])[v * PAIRBP_TX + j] = symbol[2 * j + 1];
    }
@END@
    for (size_t b = 0; b < PAIRBP_BITS; b++) {
      for (size_t j = 0; j < PAIRBP_TX; j++) *out++ = llr[j * PAIRBP_BITS + b];
    }
  }
}
