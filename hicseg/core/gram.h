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
        EACH_LANE sums[lane] += a[k + lane] * b[k + lane];
    return SUM_LANES(sums);
}

/* The factor is lower triangular, packed by rows that are padded with 0 to whole vectors. */
static inline ptrdiff_t row_start(ptrdiff_t row)
{
    const size_t group = (size_t)row / LANES;
    return LANES * (group + 1) * (LANES * group / 2 + (size_t)row % LANES);
}

/* out = M'M rhs, and the result is |M rhs|^2. Each row is fetched once for both products.
   Callers alternate `backward`, so a pass begins with the rows that are still in cache. */
KERNEL double apply_factor(const double *restrict factor, ptrdiff_t size,
                           const double *restrict rhs, int backward, double *restrict out)
{
    ptrdiff_t quads = (size + 3) / 4;
    double norm = 0;
    for (ptrdiff_t k = 0; k <= size; k += LANES) EACH_LANE out[k + lane] = 0;
    for (ptrdiff_t quad = 0; quad < quads; quad++) {
        ptrdiff_t row = 4 * (backward ? quads - 1 - quad : quad), length = padded(row + 1);
        const double *a = factor + row_start(row), *b = a + length, *c = b + length,
                     *d = c + length;
        /* The next four rows are asked for while these are worked on, two in each loop. */
        const double *next = backward && row ? a - 4 * length : d + length;
        double sa[LANES] = {0}, sb[LANES] = {0}, sc[LANES] = {0}, sd[LANES] = {0};
        for (ptrdiff_t k = 0; k < length; k += LANES) {
            __builtin_prefetch(next + k);
            __builtin_prefetch(next + length + k);
            EACH_LANE {
                double value = rhs[k + lane];
                sa[lane] += a[k + lane] * value;
                sb[lane] += b[k + lane] * value;
                sc[lane] += c[k + lane] * value;
                sd[lane] += d[k + lane] * value;
            }
        }
        double ta = SUM_LANES(sa), tb = SUM_LANES(sb), tc = SUM_LANES(sc), td = SUM_LANES(sd);
        norm += (ta * ta + tb * tb) + (tc * tc + td * td);
        for (ptrdiff_t k = 0; k < length; k += LANES) {
            __builtin_prefetch(next + 2 * length + k);
            __builtin_prefetch(next + 3 * length + k);
            EACH_LANE out[k + lane] += (ta * a[k + lane] + tb * b[k + lane])
                                       + (tc * c[k + lane] + td * d[k + lane]);
        }
    }
    return norm;
}

/* Appends the row of a variable that is `distance` from the span of the others, on which its
   projection is `weights`. These gain a last entry of -1, for the variable itself. */
KERNEL void append_row(double *restrict factor, ptrdiff_t size, double distance,
                       double *restrict weights)
{
    const double scale = -1 / sqrt(distance);
    double *restrict row = factor + row_start(size);
    for (ptrdiff_t k = 0; k <= size; k += LANES) {
        const double own = (double)(size + 1 - k);
        EACH_LANE {
            const double weight = weights[k + lane] - (ONE_UP[lane] == own ? 1 : 0);
            weights[k + lane] = weight;
            row[k + lane] = scale * weight;
        }
    }
}

INLINED void rotate(const double *restrict from, double *restrict to, double *restrict carry,
                    double cosine, double sine)
{
    EACH_LANE {
        const double value = from[lane], carried = carry[lane];
        to[lane] = cosine * value - sine * carried;
        carry[lane] = cosine * carried + sine * value;
    }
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
        const double *ahead = from + padded(row);
        double across[LANES];
        ptrdiff_t k = 0;
        for (; k + LANES <= gone; k += LANES) {
            __builtin_prefetch(ahead + k);
            rotate(from + k, to + k, carry + k, cosine, sine);
        }
        const double before = (double)(gone - k);
        EACH_LANE {
            const double here = from[k + lane], next = from[k + lane + 1];
            across[lane] = ONE_UP[lane] <= before ? here : next;
        }
        __builtin_prefetch(ahead + k);
        rotate(across, to + k, carry + k, cosine, sine);
        for (k += LANES; k < row; k += LANES) {
            __builtin_prefetch(ahead + k);
            rotate(from + k + 1, to + k, carry + k, cosine, sine);
        }
        /* The shift pulled the next row's first entry into the padding. */
        if (row % LANES) to[padded(row) - 1] = carry[padded(row) - 1] = 0;
        pivot = length;
    }
    memset(factor + row_start(size - 1), 0, padded(size) * sizeof(double));
    return pivot;
}
