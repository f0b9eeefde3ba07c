/* The innermost loops of _bands.pyx. */
#include "core/vector.h"

/* One diagonal: each cell's exposure, and its value up to a ceiling. Both are 0 for a missing or
   masked cell. `totals` gets their sums. */
KERNEL void expose(const float *restrict values, const float *restrict shape,
                   const double *coverage, ptrdiff_t offset, ptrdiff_t count, double ceiling,
                   double slack, double *restrict seen, double *restrict exposure, double *totals)
{
    double seen_sum[LANES] = {0}, exposed_sum[LANES] = {0};
#define EXPOSE(i, lane)                                                        \
    {                                                                          \
        const double value = values[i];                                        \
        const double both = coverage[i] * coverage[i + offset] * shape[i];     \
        /* Testing the value alone would narrow the mask to 32 bits. */        \
        const double weight = value + both == value + both ? both : 0;         \
        const double most = ceiling * weight + (weight > 0 ? slack : 0);       \
        exposed_sum[lane] += exposure[i] = weight;                             \
        seen_sum[lane] += seen[i] = LESSER(value, most);                       \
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

/* How far each two adjacent cells of a diagonal are from splitting their sum as is due, and how
   far reads would be. */
KERNEL void add_scatter(const float *restrict seen, const float *restrict due, ptrdiff_t count,
                        double *restrict squares, double *restrict reads)
{
    SIMD for (ptrdiff_t i = 0; i < count - 1; i++) {
        const double first = due[i], second = due[i + 1], held = first * second > 0;
        const double share = first / GREATER(first + second, 1e-300);
        const double both = ((double)seen[i] + seen[i + 1]) * held, off = seen[i] - share * both;
        squares[i] += off * off * held;
        reads[i] += both * share * (1 - share);
    }
}
