/*
 * phases in radians: 0.0 0.0 0.0 3.141592653589793 0.0
 * N=5, 5 taps, SCR 12.998431, SNR loss 0.327 dB, PSL -16.23 dB, ISL -11.14 dB
 * designed for N=5, 5 taps, 8 bits
 * order: impulse response h[0] first, for y[k] = sum of h[i] x[k-i]; an echo that starts at x[0] peaks at y[4]
 * scaling: 8-bit signed integers; multiply by the scale for a peak of 1; scale 0.0021141649048625794
 */
#ifndef GASEQ_FILTER_H_A89EECDE9677A00A
#define GASEQ_FILTER_H_A89EECDE9677A00A

#ifdef GASEQ_FILTER_LENGTH
#error "another filter is named gaseq already: write each header with its own --name"
#endif

#include <stdint.h>

#define GASEQ_CODE_LENGTH 5
#define GASEQ_SAMPLES_PER_CHIP 1
#define GASEQ_FILTER_LENGTH 5
#define GASEQ_PEAK_INDEX 4
#define GASEQ_SCALE 0.0021141649048625794
#define GASEQ_PHASE_STEPS 6

static const double gaseq_code[GASEQ_CODE_LENGTH] = {
    1.0, 1.0, 1.0, -1.0,
    1.0,
};

static const double gaseq_code_imag[GASEQ_CODE_LENGTH] = {
    0.0, 0.0, 0.0, 1.2246467991473532e-16,
    0.0,
};

static const uint8_t gaseq_phase_words[GASEQ_CODE_LENGTH] = {
    0, 0, 0, 3,
    0,
};

static const int8_t gaseq_filter[GASEQ_FILTER_LENGTH] = {
    73, -127, 73, 127,
    73,
};

static const int8_t gaseq_filter_imag[GASEQ_FILTER_LENGTH] = {
    0, 0, 0, 0,
    0,
};

#endif
