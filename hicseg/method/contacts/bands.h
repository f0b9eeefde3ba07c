/* The innermost loops of _bands.pyx. */
#include "core/vector.h"

/* One diagonal: each cell's exposure, and its value up to a ceiling. Both are 0 for a missing or
   masked cell. `totals` gets their sums. */
KERNEL void expose(const double *restrict values, const double *coverage, ptrdiff_t offset,
                   ptrdiff_t count, double ceiling, double slack, double *restrict seen,
                   double *restrict exposure, double *totals)
{
    double seen_sum[LANES] = {0}, exposed_sum[LANES] = {0};
#define EXPOSE(i, lane)                                                        \
    {                                                                          \
        const double both = coverage[i] * coverage[i + offset];                \
        const double weight = values[i] == values[i] ? both : 0;               \
        const double most = ceiling * weight + (weight > 0 ? slack : 0);       \
        exposed_sum[lane] += exposure[i] = weight;                             \
        seen_sum[lane] += seen[i] = LESSER(values[i], most);                   \
    }
    ptrdiff_t first = 0;
    for (; first + LANES <= count; first += LANES) EACH_LANE EXPOSE(first + lane, lane)
    for (; first < count; first++) EXPOSE(first, 0)
#undef EXPOSE
    totals[0] = SUM_LANES(seen_sum);
    totals[1] = SUM_LANES(exposed_sum);
}

/* Each bin gets the two cells of a diagonal that end in it. `line` has `offset` zeros before its
   first cell, and as many after its last. */
KERNEL void add_to_ends(const double *restrict line, ptrdiff_t offset, double scale, ptrdiff_t size,
                        double *restrict sums)
{
    for (ptrdiff_t i = 0; i < size; i++) sums[i] += scale * (line[i] + line[i - offset]);
}
