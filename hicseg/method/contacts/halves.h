/* The innermost loops of _halves.pyx. */
#include "core/vector.h"

#define PAIRS 32 /* of subsamples, whose sums stay in registers */

/* Adds the terms that each of PAIRS subsamples has drawn to its total, and the rest to its
   partner's, which lies PAIRS further on. `drawn` has a row for each term, `stride` apart. */
KERNEL void add_drawn(const float *restrict terms, ptrdiff_t count, const float *restrict drawn,
                      ptrdiff_t stride, float *restrict totals)
{
    float own[PAIRS / LANES][LANES] = {{0}}, all = 0;
    for (ptrdiff_t k = 0; k < count; k++) {
        all += terms[k];
        EACH_LANE_OF(PAIRS / LANES) own[v][lane] += terms[k] * drawn[k * stride + v * LANES + lane];
    }
    EACH_LANE_OF(PAIRS / LANES) {
        totals[v * LANES + lane] += own[v][lane];
        totals[PAIRS + v * LANES + lane] += all - own[v][lane];
    }
}

/* Where a total is the best so far, `found` becomes `place`. */
KERNEL void keep_best(const float *restrict totals, float *restrict best, int *restrict found,
                      int place, int ties_win, ptrdiff_t count)
{
    for (ptrdiff_t k = 0; k < count; k++) {
        found[k] = (totals[k] > best[k]) | (ties_win & (totals[k] == best[k])) ? place : found[k];
        best[k] = GREATER(totals[k], best[k]);
    }
}
