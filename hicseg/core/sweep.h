/* The search of a small matrix for the first cell to reach the bound, by looking at every cell.

   A cell's correlation is residual + lambda * slope. A change of direction adds
   f(x, y) = sum_k v_k min(x, x_k) min(y, y_k) to the slopes. Down a column, f is linear but for a
   kink at each x_k, so two additions give the next cell's value. */
#include "hit.h"
#include "vector.h"

#define LONGEST_SWEPT MASK_BITS

/* LANES columns of one row. */
typedef struct {
    double residual[LANES], slope[LANES];
    double kink[LANES]; /* of f; in row 0, f itself at the last row */
} Cells;

/* A term of f: a variable, or one half of a mirrored one. */
typedef struct {
    double x, y, share;
    int slot, row; /* which variable it is, and x again */
} Term;

/* Every array has a row 0, so that x is an index. */
typedef struct {
    Cells *cells;  /* in panels of LANES columns */
    double *sums;  /* X'Y, in rows of `width` */
    Term *terms;
    ptrdiff_t n_rows, n_cols, width, n_terms;
    int mirrored;
} Sheet;

/* The panel that holds the column after `left`. */
static inline Cells *panel_at(const Sheet *sheet, ptrdiff_t left)
{
    return sheet->cells + (size_t)left / LANES * (sheet->n_rows + 1);
}

/* Has a sample's cells on their way from memory while the path before it runs. A cache line holds
   four of a subsample's columns. */
static void prefetch(const double *values, const int64_t *row_offsets, const int64_t *cols,
                     ptrdiff_t n_rows, ptrdiff_t n_cols)
{
    for (ptrdiff_t i = 0; i < n_rows; i++)
        for (ptrdiff_t j = n_cols - 1; j >= 0; j -= 4)
            __builtin_prefetch(values + row_offsets[i] + cols[j], 0, 2);
}

/* Sums along the rows of the cells values[row_offsets[i] + cols[j]] - offset, and returns their
   total. The diagonal of a mirrored sheet gets its final sums. */
static double sum_rows(const Sheet *sheet, const double *values, const int64_t *row_offsets,
                       const int64_t *cols, double offset)
{
    enum { ROWS = 4 }; /* at once, since each addition waits for the one before it */
    const ptrdiff_t n_rows = sheet->n_rows, n_cols = sheet->n_cols, width = sheet->width;
    for (ptrdiff_t done = 0; done < n_rows; done += ROWS) {
        const ptrdiff_t count = sheet->mirrored ? LESSER(done + ROWS, n_cols) : n_cols;
        const double *rows[ROWS];
        double *restrict sums = sheet->sums + (done + 1) * width, running[ROWS] = {0};
        for (int i = 0; i < ROWS; i++)
            rows[i] = values + row_offsets[GREATER(n_rows - 1 - done - i, 0)];
        for (ptrdiff_t j = 0; j < count; j++)
            for (int i = 0; i < ROWS; i++)
                sums[i * width + j] = running[i] += rows[i][cols[n_cols - 1 - j]] - offset;
    }
    double total = 0;
    for (ptrdiff_t x = 1; x <= n_rows; x++) {
        double *sums = sheet->sums + x * width;
        if (sheet->mirrored) sums[x - 1] = total += sums[x - 1] + (x > 1 ? sums[x - 2] : 0);
        else total += sums[n_cols - 1];
    }
    return total;
}

/* Sums down the columns, takes `mean` from every cell behind the sums, and starts the residuals
   there. Cells outside the matrix or its triangle become NaN. Returns the largest sum. */
KERNEL double sum_columns(const Sheet *sheet, double mean)
{
    const ptrdiff_t n_rows = sheet->n_rows, width = sheet->width;
    const double n_cols = (double)sheet->n_cols, slant = sheet->mirrored ? 1 : 0;
    double largest[LANES] = {0};
    for (ptrdiff_t left = 0; left < width; left += LANES) {
        Cells *restrict panel = panel_at(sheet, left);
        double *restrict sums = sheet->sums + left, running[LANES] = {0}, ys[LANES], lowest[LANES];
        EACH_LANE {
            ys[lane] = (double)left + ONE_UP[lane];
            lowest[lane] = ys[lane] <= n_cols ? slant * ys[lane] : INFINITY;
        }
        ptrdiff_t x = sheet->mirrored ? left + 1 : 1;
        /* A sweep takes rows in pairs, so it may see the one before the first. */
        EACH_LANE {
            panel[x - 1].residual[lane] = NAN;
            panel[x - 1].slope[lane] = panel[x - 1].kink[lane] = panel[0].kink[lane] = 0;
        }
        for (double height = (double)x; x <= n_rows; x++, height++)
            EACH_LANE {
                const double along = sums[x * width + lane];
                running[lane] += height >= lowest[lane] ? along : 0;
                const double centred = running[lane] - mean * height * ys[lane];
                const double sum = height >= lowest[lane] ? centred : NAN;
                panel[x].residual[lane] = sums[x * width + lane] = sum;
                panel[x].slope[lane] = panel[x].kink[lane] = 0;
                largest[lane] = GREATER(fabs(sum), largest[lane]);
            }
    }
    return MAX_LANES(largest);
}

INLINED void add_kinks_at(const Sheet *sheet, const double *restrict weights, ptrdiff_t left,
                          const int panels)
{
    double last_row[4][LANES], ys[4][LANES];
    Cells *restrict panel = panel_at(sheet, left);
    const ptrdiff_t apart = sheet->n_rows + 1;
    EACH_LANE_OF(panels) {
        ys[v][lane] = (double)(left + v * LANES) + ONE_UP[lane];
        last_row[v][lane] = 0;
    }
    for (ptrdiff_t k = 0, count = sheet->n_terms; k < count; k++) {
        const Term term = sheet->terms[k];
        const double weight = term.share * weights[term.slot];
        Cells *restrict row = panel + term.row;
        EACH_LANE_OF(panels) {
            const double kink = weight * LESSER(ys[v][lane], term.y);
            row[v * apart].kink[lane] += kink;
            last_row[v][lane] += term.x * kink;
        }
    }
    EACH_LANE_OF(panels) panel[v * apart].kink[lane] += last_row[v][lane];
}

/* Notes the f of these weights for the next sweep. */
KERNEL void add_kinks(const Sheet *sheet, const double *restrict weights)
{
    ptrdiff_t left = 0;
    for (; left + 4 * LANES <= sheet->width; left += 4 * LANES)
        add_kinks_at(sheet, weights, left, 4);
    for (; left < sheet->width; left += LANES) add_kinks_at(sheet, weights, left, 1);
}

/* Not a comparison, which the compiler would follow with a division for each outcome. */
INLINED double above_zero(double value) { return 0.5 * (value + fabs(value)) + 1e-100; }

/* For the `count` columns after `left`: the highest key in each, and its row. */
INLINED void sweep_columns(const Sheet *sheet, ptrdiff_t left, const int count, double lambda,
                           double tolerance, double *restrict keys, double *restrict key_xs)
{
#define EACH_COLUMN SIMD for (int j = 0; j < count; j++)
    const ptrdiff_t within = (size_t)left % LANES;
    const ptrdiff_t first = sheet->mirrored ? left + 1 : 1;
    Cells *restrict panel = panel_at(sheet, left);
    /* A comparison waits for the last one, so alternate rows v have their own leaders. */
    double f[LANES], step[LANES], height[LANES];
    double sizes[2][LANES], closings[2][LANES], tops[2][LANES];
    ptrdiff_t top = sheet->n_rows;
    EACH_COLUMN {
        f[j] = panel[0].kink[within + j];
        height[j] = (double)top;
        panel[0].kink[within + j] = 0;
        step[j] = sizes[0][j] = sizes[1][j] = tops[0][j] = tops[1][j] = 0;
        closings[0][j] = closings[1][j] = 1;
    }
    do {
        UNROLLED for (int v = 0; v < 2; v++) EACH_COLUMN {
            const ptrdiff_t x = top - v;
            const double residual = panel[x].residual[within + j] -= lambda * f[j];
            const double slope = panel[x].slope[within + j] += f[j];
            f[j] -= step[j] += panel[x].kink[within + j];
            panel[x].kink[within + j] = 0;
            const double size = fabs(residual), closing = 1 - slope * copysign(1, residual);
            const int sooner = (size > tolerance) & (size * closings[v][j] > sizes[v][j] * closing);
            sizes[v][j] = sooner ? size : sizes[v][j];
            closings[v][j] = sooner ? closing : closings[v][j];
            tops[v][j] = sooner ? height[j] : tops[v][j];
        }
        EACH_COLUMN height[j] -= 2;
    } while ((top -= 2) >= first);
    EACH_COLUMN {
        const double closing = above_zero(closings[0][j]), its_closing = above_zero(closings[1][j]);
        const double own = sizes[0][j] * its_closing, rival = sizes[1][j] * closing;
        const double x = tops[0][j], its_x = tops[1][j] - 1;
        keys[j] = GREATER(rival, own) / (closing * its_closing);
        key_xs[j] = rival > own ? its_x : x;
    }
#undef EACH_COLUMN
}

/* Adds the noted f to the slopes, keeping the correlations at `lambda`, and finds the cell with the
   highest key, |residual| / (1 - sign(residual) slope). Keys are compared without dividing. */
KERNEL Hit sweep_sheet(const Sheet *sheet, double lambda, double tolerance)
{
    const ptrdiff_t width = sheet->width;
    enum { HALF = LANES / 2 };
    double keys[LONGEST_SWEPT], key_xs[LONGEST_SWEPT], highest[LANES] = {0};
    /* Columns do not affect each other, so each CPU takes as many as its registers hold. */
    if (HAS_WIDE_VECTORS)
        for (ptrdiff_t left = 0; left < width; left += LANES)
            sweep_columns(sheet, left, LANES, lambda, tolerance, keys + left, key_xs + left);
    else
        for (ptrdiff_t left = 0; left < width; left += HALF)
            if (left < sheet->n_cols)
                sweep_columns(sheet, left, HALF, lambda, tolerance, keys + left, key_xs + left);
            else
                memset(keys + left, 0, HALF * sizeof(double));
    for (ptrdiff_t left = 0; left < width; left += LANES)
        EACH_LANE highest[lane] = GREATER(keys[left + lane], highest[lane]);
    const double key = MAX_LANES(highest);
    Mask columns = at_least(keys, width, key);
    if (!columns) return (Hit){0, 0, 0, 0};
    const ptrdiff_t column = pop_lowest(&columns);
    return (Hit){key, 0, (ptrdiff_t)key_xs[column], column + 1};
}
