/* Inner loops over the active variables: the Gram matrix and its inverse Cholesky factor. */
#include "vector.h"

/* Gram entries (Lemma 5) between variable (x, y) and the variables (xs, ys). */
KERNEL void gram_column(const double *restrict xs, const double *restrict ys, ptrdiff_t count,
                        double x, double y, int mirrored, double *restrict out)
{
    if (mirrored) {
        EACH_PADDED(k, count)
            out[k] = 0.5 * (LESSER(xs[k], x) * LESSER(ys[k], y)
                            + LESSER(xs[k], y) * LESSER(ys[k], x));
    } else {
        EACH_PADDED(k, count) out[k] = LESSER(xs[k], x) * LESSER(ys[k], y);
    }
}

/* One of the two must be 0 in the padding. */
KERNEL double dot(const double *restrict a, const double *restrict b, ptrdiff_t count)
{
    double sums[LANES] = {0};
    for (ptrdiff_t k = 0; k < count; k += LANES)
        SIMD for (int lane = 0; lane < LANES; lane++) sums[lane] += a[k + lane] * b[k + lane];
    return SUM_LANES(sums);
}

/* The factor is lower triangular, packed by rows that are padded with 0 to whole vectors. */
static inline ptrdiff_t row_start(ptrdiff_t row)
{
    ptrdiff_t group = row / LANES;
    return LANES * (group + 1) * (LANES * group / 2 + row % LANES);
}

/* out = M'M rhs, and the result is |M rhs|^2. Each row is fetched once for both products.
   Callers alternate `backward`, so a pass begins with the rows that are still in cache. */
KERNEL double apply_factor(const double *restrict factor, ptrdiff_t size,
                           const double *restrict rhs, int backward, double *restrict out)
{
    ptrdiff_t quads = (size + 3) / 4;
    double norm = 0;
    EACH_PADDED(k, size) out[k] = 0;
    for (ptrdiff_t quad = 0; quad < quads; quad++) {
        ptrdiff_t row = 4 * (backward ? quads - 1 - quad : quad), length = padded(row + 1);
        const double *a = factor + row_start(row), *b = a + length, *c = b + length,
                     *d = c + length;
        double sa[LANES] = {0}, sb[LANES] = {0}, sc[LANES] = {0}, sd[LANES] = {0};
        for (ptrdiff_t k = 0; k < length; k += LANES)
            SIMD for (int lane = 0; lane < LANES; lane++) {
                double value = rhs[k + lane];
                sa[lane] += a[k + lane] * value;
                sb[lane] += b[k + lane] * value;
                sc[lane] += c[k + lane] * value;
                sd[lane] += d[k + lane] * value;
            }
        double ta = SUM_LANES(sa), tb = SUM_LANES(sb), tc = SUM_LANES(sc), td = SUM_LANES(sd);
        norm += (ta * ta + tb * tb) + (tc * tc + td * td);
        EACH_PADDED(k, length) out[k] += (ta * a[k] + tb * b[k]) + (tc * c[k] + td * d[k]);
    }
    return norm;
}

/* Givens rotations gather column `gone` into one row, which leaves the factor as `carry`
   (without that column). The result is the carried row's entry in that column. */
KERNEL double rotate_out(double *factor, ptrdiff_t size, ptrdiff_t gone, double *restrict carry)
{
    double pivot = factor[row_start(gone) + gone];
    EACH_PADDED(k, size) carry[k] = 0;
    memcpy(carry, factor + row_start(gone), gone * sizeof(double));
    for (ptrdiff_t row = gone + 1; row < size; row++) {
        const double *restrict from = factor + row_start(row);
        double *restrict to = factor + row_start(row - 1);
        double length = sqrt(pivot * pivot + from[gone] * from[gone]);
        double cosine = pivot / length, sine = from[gone] / length;
        EACH_PADDED(k, row) {
            double here = from[k], next = from[k + 1], value = k < gone ? here : next;
            to[k] = cosine * value - sine * carry[k];
            carry[k] = cosine * carry[k] + sine * value;
        }
        /* The shift pulled the next row's first entry into the padding. */
        if (row % LANES) to[padded(row) - 1] = carry[padded(row) - 1] = 0;
        pivot = length;
    }
    memset(factor + row_start(size - 1), 0, padded(size) * sizeof(double));
    return pivot;
}
