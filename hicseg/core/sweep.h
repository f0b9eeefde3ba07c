/* The search of a small matrix for the first cell to reach the bound, by looking at every cell.

   A cell's correlation is residual + lambda * slope. A change of direction adds
   f(x, y) = sum_k v_k min(x, x_k) min(y, y_k) to the slopes. Down a column, f is linear but for a
   kink at each x_k, so two additions give the next cell's value. */
#include <stdint.h>

#include "hit.h"
#include "vector.h"

/* LANES columns of one row. */
typedef struct {
    double residual[LANES], slope[LANES], kink[LANES];
} Cells;

/* A panel is LANES columns: rows 1 to n_rows, and a row 0 whose kink holds f at the last row. */
typedef struct {
    Cells *cells;
    double *sums; /* X'Y, in rows of `width` from row 0 */
    ptrdiff_t n_rows, n_cols, width;
    int mirrored;
} Sheet;

static const double ONE_UP[LANES] = {1, 2, 3, 4, 5, 6, 7, 8};

#define EACH_LANE SIMD for (int lane = 0; lane < LANES; lane++)

/* The panel that starts after column `left`. */
static inline Cells *panel_at(const Sheet *sheet, ptrdiff_t left)
{
    return sheet->cells + (size_t)left / LANES * (sheet->n_rows + 1);
}

/* Fills the sums for the cells values[row_offsets[i] + cols[j]] - offset; returns their total. */
static double sum_sheet(const Sheet *sheet, const double *values, const int64_t *row_offsets,
                        const int64_t *cols, double offset)
{
    const int64_t *last_col = cols + sheet->n_cols - 1;
    double *above = sheet->sums, corner = 0;
    memset(above, 0, sheet->width * sizeof(double));
    for (ptrdiff_t x = 1; x <= sheet->n_rows; x++, above += sheet->width) {
        const double *row = values + row_offsets[sheet->n_rows - x];
        const ptrdiff_t count = sheet->mirrored ? x - 1 : sheet->n_cols;
        double *sums = above + sheet->width, running = 0;
        for (ptrdiff_t j = 0; j < count; j++) {
            running += row[last_col[-j]] - offset;
            sums[j] = above[j] + running;
        }
        if (sheet->mirrored) sums[count] = corner += 2 * running + (row[last_col[-count]] - offset);
    }
    return above[sheet->n_cols - 1];
}

/* Takes `mean` from every value behind the sums, and makes the sums the residuals. Cells outside
   the matrix or its triangle become NaN. Returns the largest sum. */
KERNEL double reset_sheet(const Sheet *sheet, double mean)
{
    double largest[LANES] = {0}, overall = 0;
    const double n_cols = (double)sheet->n_cols;
    for (ptrdiff_t left = 0; left < sheet->width; left += LANES) {
        Cells *panel = panel_at(sheet, left);
        EACH_LANE panel->kink[lane] = 0;
        for (ptrdiff_t x = sheet->mirrored ? left + 1 : 1; x <= sheet->n_rows; x++) {
            double *restrict sums = sheet->sums + x * sheet->width + left;
            const double last = sheet->mirrored ? (double)x : n_cols;
            EACH_LANE {
                const double y = (double)left + ONE_UP[lane];
                const double sum = sums[lane] - mean * (double)x * y;
                panel[x].residual[lane] = sums[lane] = y <= last ? sum : NAN;
                panel[x].slope[lane] = panel[x].kink[lane] = 0;
                largest[lane] = GREATER(fabs(sums[lane]), largest[lane]);
            }
        }
    }
    for (int lane = 0; lane < LANES; lane++) overall = GREATER(largest[lane], overall);
    return overall;
}

/* Notes the kinks of f for the next sweep. */
KERNEL void add_kinks(const Sheet *sheet, const double *restrict xs, const double *restrict ys,
                      const double *restrict weights, ptrdiff_t count)
{
    const int mirrored = sheet->mirrored;
    for (ptrdiff_t left = 0; left < sheet->width; left += LANES) {
        Cells *panel = panel_at(sheet, left);
        double last_row[LANES] = {0};
        for (ptrdiff_t k = 0; k < count; k++) {
            const double x = xs[k], y = ys[k], weight = (mirrored ? 0.5 : 1) * weights[k];
            double *at_x = panel[(ptrdiff_t)x].kink;
            if (mirrored) {
                double *at_y = panel[(ptrdiff_t)y].kink;
                EACH_LANE {
                    const double column = (double)left + ONE_UP[lane];
                    const double kink = weight * LESSER(column, y), twin = weight * LESSER(column, x);
                    at_x[lane] += kink;
                    at_y[lane] += twin;
                    last_row[lane] += x * kink + y * twin;
                }
            } else {
                EACH_LANE {
                    const double kink = weight * LESSER((double)left + ONE_UP[lane], y);
                    at_x[lane] += kink;
                    last_row[lane] += x * kink;
                }
            }
        }
        EACH_LANE panel->kink[lane] = last_row[lane];
    }
}

/* Adds the noted f to the slopes, keeping the correlations at `lambda`, and finds the cell with the
   highest |residual| / (1 - sign(residual) slope). Fractions are compared without dividing. */
KERNEL Hit sweep_sheet(const Sheet *sheet, double lambda, double tolerance)
{
    double keys[LANES] = {0}, places[LANES] = {0};
    for (ptrdiff_t left = 0; left < sheet->width; left += LANES) {
        Cells *panel = panel_at(sheet, left);
        const ptrdiff_t first = sheet->mirrored ? left + 1 : 1;
        double f[LANES], step[LANES], sizes[LANES], closings[LANES], xs[LANES];
        EACH_LANE {
            f[lane] = panel->kink[lane];
            panel->kink[lane] = step[lane] = sizes[lane] = xs[lane] = 0;
            closings[lane] = 1;
        }
        for (ptrdiff_t x = sheet->n_rows; x >= first; x--) {
            Cells *cells = panel + x;
            EACH_LANE {
                const double residual = cells->residual[lane] -= lambda * f[lane];
                const double slope = cells->slope[lane] += f[lane];
                f[lane] -= step[lane] += cells->kink[lane];
                cells->kink[lane] = 0;
                const double size = fabs(residual), closing = 1 - slope * copysign(1, residual);
                const int sooner = (size > tolerance) & (size * closings[lane] > sizes[lane] * closing);
                sizes[lane] = sooner ? size : sizes[lane];
                closings[lane] = sooner ? closing : closings[lane];
                xs[lane] = sooner ? (double)x : xs[lane];
            }
        }
        EACH_LANE {
            const double key = sizes[lane] / GREATER(closings[lane], 1e-100);
            const double place = xs[lane] * 1024 + ((double)left + ONE_UP[lane]);
            places[lane] = key > keys[lane] ? place : places[lane];
            keys[lane] = GREATER(key, keys[lane]);
        }
    }
    double key = 0, place = 0;
    for (int lane = 0; lane < LANES; lane++) key = GREATER(keys[lane], key);
    for (int lane = 0; lane < LANES; lane++) {
        const double tied = keys[lane] == key ? places[lane] : 0;
        place = GREATER(tied, place);
    }
    Hit hit = {key, 0, (ptrdiff_t)place / 1024, (ptrdiff_t)place % 1024};
    return hit;
}
