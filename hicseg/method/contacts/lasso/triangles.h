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

/* Lists the places from `first` to `stop` whose value is at least `bar`, and counts them. */
KERNEL ptrdiff_t list_at_least(const double *values, ptrdiff_t first, ptrdiff_t stop, double bar,
                               int32_t *listed)
{
    ptrdiff_t count = 0;
    for (; first < stop; first += MASK_BITS) {
        Mask found = at_least(values + first, LESSER(stop - first, MASK_BITS), bar);
        while (found) listed[count++] = first + pop_lowest(&found);
    }
    return count;
}
