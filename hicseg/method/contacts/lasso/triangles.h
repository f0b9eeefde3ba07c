/* Sums over every domain of a band at once.

   A table is indexed [span][last]. It holds either the cell between the bins last - span and last,
   or a sum over the domain that has this cell for its corner. Every loop runs along the
   chromosome and no lane reads another, so all instruction sets give the same bits. */
#include "core/vector.h"

/* The weights of one diagonal, and its weighted values. A cell whose row precedes the earliest
   start of its column gets none. `ratio` is 1 plus the diagonal's intercept. */
KERNEL void weigh_diagonal(const float *restrict counts, const float *restrict expected,
                           const int32_t *restrict earliest, int32_t count, double scatter,
                           double ratio, double *restrict weights, double *restrict weighted)
{
    SIMD for (int32_t i = 0; i < count; i++) {
        const double share = (double)(i >= earliest[i]) / (1 + scatter * expected[i]);
        weights[i] = expected[i] * share;
        weighted[i] = (counts[i] - ratio * expected[i]) * share;
    }
}

/* Turns the cells of one diagonal into the sums over their domains. `columns` has the cells of
   each column on the nearer diagonals, and `inner` the sums of the diagonal before. */
KERNEL void sum_diagonal(const double *cells, const double *restrict inner,
                         double *restrict columns, ptrdiff_t first, ptrdiff_t stop, double *sums)
{
    SIMD for (ptrdiff_t j = first; j < stop; j++) {
        columns[j] += cells[j];
        sums[j] = inner[j - 1] + columns[j];
    }
}

/* The same for the half of the cells whose row and column have the same sign, counted twice. */
KERNEL void sum_half_diagonal(const double *restrict cells, const double *restrict row_signs,
                              const double *restrict column_signs, const double *restrict inner,
                              double *restrict columns, ptrdiff_t stop, double *restrict sums)
{
    SIMD for (ptrdiff_t j = 0; j < stop; j++) {
        columns[j] += cells[j] * (1 + row_signs[j] * column_signs[j]);
        sums[j] = inner[j - 1] + columns[j];
    }
}

/* The weighted residuals of one diagonal. `fit` holds the fit of the next wider diagonal, and
   `rows` the coefficients of the domains that start in each cell's row and reach the cell. */
KERNEL void subtract_fit(const double *restrict weighted, const double *restrict weights,
                         const double *restrict rows, double *restrict fit, ptrdiff_t first,
                         ptrdiff_t stop, double *restrict residuals)
{
    SIMD for (ptrdiff_t j = first; j < stop; j++) {
        fit[j] += rows[j];
        residuals[j] = weighted[j] - weights[j] * fit[j];
    }
}

/* Turns a table of one half's sums, counted twice, into the other half's. */
KERNEL void take_other_half(const double *restrict whole, double *restrict half, ptrdiff_t count)
{
    SIMD for (ptrdiff_t j = 0; j < count; j++) half[j] = 2 * whole[j] - half[j];
}

KERNEL double sum_line(const double *values, ptrdiff_t count)
{
    double sums[LANES] = {0};
    ptrdiff_t j = 0;
    for (; j + LANES <= count; j += LANES) EACH_LANE sums[lane] += values[j + lane];
    for (; j < count; j++) sums[0] += values[j];
    return SUM_LANES(sums);
}

/* Which domains may enter. Both arrays are padded by a band's width at either end. */
typedef struct {
    const double *usable;    /* 1 for a bin at which a domain may start */
    const double *most_span; /* of a domain that ends at a bin; negative if none may */
    ptrdiff_t least_span, width;
} Allowed;

/* Whether a neighbour with these sums would lower the objective by more than `gain`. */
INLINED Mask gains_more(double correlation, double weight, double penalty, double gain)
{
    const double slope = correlation - penalty;
    return slope * fabs(slope) > gain * weight;
}

/* Lists the last bins, from `first` to `stop`, of the domains of one span whose correlation is at
   least `bar`, unless moving an end by one bin would gain more. Returns their number. */
KERNEL ptrdiff_t list_entering(const double *correlations, const double *gram, ptrdiff_t stride,
                               ptrdiff_t span, Allowed allowed, ptrdiff_t first, ptrdiff_t stop,
                               double penalty, double bar, int32_t *listed)
{
    const Mask can_grow = span + 1 < allowed.width, can_shrink = span > allowed.least_span;
    const double *own = correlations + span * stride, *weight = gram + span * stride;
    const double *starts = allowed.usable - span, *most = allowed.most_span, size = span;
    const ptrdiff_t up = can_grow * stride, down = -stride;
    ptrdiff_t count = 0;
    for (ptrdiff_t block = first; block < stop; block += MASK_BITS) {
        Mask found = at_least(own + block, LESSER(stop - block, MASK_BITS), bar);
        while (found) {
            const ptrdiff_t offset = __builtin_ctzll(found) / LANES * LANES, at = block + offset;
            const double before = first - at, after = stop - at;
            Mask bits[LANES];
            EACH_LANE {
                const ptrdiff_t j = at + lane;
                const double slope = own[j] - penalty, gain = slope * slope / weight[j];
#define BEATEN(step) gains_more(own[j + (step)], weight[j + (step)], penalty, gain)
                const Mask wider = (BEATEN(up) & (starts[j - 1] > 0) & (size < most[j]))
                    | (BEATEN(up + 1) & (size < most[j + 1]) & (ONE_UP[lane] < after));
                const Mask narrower = (BEATEN(down) & (starts[j + 1] > 0))
                    | (BEATEN(down - 1) & (size - 1 <= most[j - 1]) & (ONE_UP[lane] - 1 > before));
#undef BEATEN
                const Mask beaten = (wider & can_grow) | (narrower & can_shrink);
                bits[lane] = BIT_IF((starts[j] > 0) & (size <= most[j]) & ~beaten, 0, lane);
            }
            Mask entering = found >> offset & SUM_LANES(bits);
            while (entering) listed[count++] = at + pop_lowest(&entering);
            found &= ~(first_bits(LANES) << offset);
        }
    }
    return count;
}
