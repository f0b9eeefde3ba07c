/* The scan of one tile for the first cell to reach the bound.

   Along a step, a cell's correlation is residual + lambda * slope, so it gets there at
   lambda = |residual| / (1 - sign(residual) slope). */
#include "hit.h"
#include "tiles.h"

/* X'X target and X'X direction along one row of a tile, and their steps to the next row. */
typedef struct {
    double ys[LARGEST_TILE], fit[LARGEST_TILE], fit_step[LARGEST_TILE], slope[LARGEST_TILE],
        slope_step[LARGEST_TILE], keys[LARGEST_TILE], peaks[LARGEST_TILE];
} __attribute__((aligned(64))) Row;

/* The row just under tile (strip, band). */
INLINED void start_row(const Grid *grid, ptrdiff_t strip, ptrdiff_t band, const double *target,
                       const double *direction, const ptrdiff_t count, Row *restrict row)
{
    const Axis *rows = &grid->rows, *cols = grid->mirrored ? rows : &grid->cols;
    const ptrdiff_t low = strip * rows->stride + band, high = low + rows->stride;
    const double side = (double)count, inverse = 1 / side, share = grid->mirrored ? 0.5 : 1.0;
    const double x0 = (double)strip * side, x1 = x0 + side, y0 = (double)band * side;
    const double fits[4] = {grid->fit[low], grid->fit[low + 1], grid->fit[high] - grid->fit[low],
                            grid->fit[high + 1] - grid->fit[low + 1]};
    const double slopes[4] = {grid->slope[low], grid->slope[low + 1],
                              grid->slope[high] - grid->slope[low],
                              grid->slope[high + 1] - grid->slope[low + 1]};
    EACH_PADDED(j, count) {
        double inside = (double)(int)(j + 1), part = inside * inverse;
        row->ys[j] = y0 + inside;
        row->fit[j] = fits[0] + part * (fits[1] - fits[0]);
        row->fit_step[j] = (fits[2] + part * (fits[3] - fits[2])) * inverse;
        row->slope[j] = slopes[0] + part * (slopes[1] - slopes[0]);
        row->slope_step[j] = (slopes[2] + part * (slopes[3] - slopes[2])) * inverse;
        row->keys[j] = row->peaks[j] = part * 0;
    }
    for (ptrdiff_t p = cols->first[band]; p < cols->first[band + 1]; p++) {
        const double y = cols->points[p].along - y0, x = cols->points[p].across;
        const double fitted = share * target[cols->points[p].slot];
        const double moving = share * direction[cols->points[p].slot];
        const double chord = y * inverse, at_edge = LESSER(x0, x);
        const double inward = (LESSER(x1, x) - at_edge) * inverse;
        EACH_PADDED(j, count) {
            double inside = row->ys[j] - y0, hat = LESSER(inside, y) - inside * chord;
            row->fit[j] += (fitted * at_edge) * hat;
            row->slope[j] += (moving * at_edge) * hat;
        }
        if (inward > 0) EACH_PADDED(j, count) {
            double inside = row->ys[j] - y0, hat = LESSER(inside, y) - inside * chord;
            row->fit_step[j] += (fitted * inward) * hat;
            row->slope_step[j] += (moving * inward) * hat;
        }
    }
    for (ptrdiff_t p = rows->first[strip]; p < rows->first[strip + 1]; p++) {
        const Point *point = rows->points + p;
        const double part = share * (x1 - point->along) * inverse, y = point->across;
        const double fitted = part * target[point->slot], moving = part * direction[point->slot];
        EACH_PADDED(j, count) {
            row->fit_step[j] += fitted * LESSER(row->ys[j], y);
            row->slope_step[j] += moving * LESSER(row->ys[j], y);
        }
    }
}

typedef struct {
    double size, closing, correlation;
} Cell;

/* Moves column j up one row. Residuals within the tolerance, and blanked cells, get size 0. */
INLINED Cell next_cell(Row *restrict row, ptrdiff_t j, double sum, double lambda, double tolerance)
{
    const double residual = sum - (row->fit[j] += row->fit_step[j]);
    const double slope = row->slope[j] += row->slope_step[j];
    const double closing = 1 - (slope * copysign(1, residual));
    Cell cell = {fabs(residual) > tolerance ? fabs(residual) : 0, GREATER(closing, 1e-100),
                 fabs(residual + lambda * slope)};
    return cell;
}

/* Without `locate`, only the key and the slack are found, and ties are not told apart. */
INLINED Hit scan_cells(const Grid *grid, ptrdiff_t strip, ptrdiff_t band,
                       const double *restrict sums, const double *next, const double *target,
                       const double *direction, double lambda, double tolerance,
                       const ptrdiff_t side, const int locate)
{
    const ptrdiff_t half = side / 2;
    const double share = grid->mirrored ? 0.5 : 1.0;
    const Point *point = grid->rows.points + grid->rows.first[strip];
    const Point *end = grid->rows.points + grid->rows.first[strip + 1];
    Row row;
    Hit hit = {0, lambda, 0, 0};
    double key_xs[LARGEST_TILE];
    for (ptrdiff_t k = 0; k < 4 * side; k += LANES) __builtin_prefetch(sums + k);
    start_row(grid, strip, band, target, direction, side, &row);
    if (locate) memset(key_xs, 0, side * sizeof(double));
    for (double x = (double)(strip * side + 1); x <= (double)((strip + 1) * side); x++) {
        for (ptrdiff_t k = 0; k < side; k += LANES, next += LANES) {
            __builtin_prefetch(sums + 4 * side + k);
            __builtin_prefetch(next, 0, 2);
        }
        if (locate) {
            EACH_PADDED(j, side) {
                const Cell cell = next_cell(&row, j, sums[j], lambda, tolerance);
                double key = cell.size / cell.closing;
                key = cell.closing * lambda - cell.size <= tolerance ? lambda + cell.size : key;
                key = cell.size > 0 ? key : 0;
                key_xs[j] = GREATER(key > row.keys[j] ? x : 0, key_xs[j]);
                row.keys[j] = GREATER(key, row.keys[j]);
                row.peaks[j] = GREATER(cell.correlation, row.peaks[j]);
            }
        } else {
            /* Division is the slow part, so two cells share one. */
            EACH_PADDED(j, half) {
                const Cell a = next_cell(&row, j, sums[j], lambda, tolerance);
                const Cell b = next_cell(&row, half + j, sums[half + j], lambda, tolerance);
                const double left = a.size * b.closing, right = b.size * a.closing;
                const double key = GREATER(left, right) / (a.closing * b.closing);
                const double peak = GREATER(a.correlation, row.peaks[j]);
                row.keys[j] = GREATER(key, row.keys[j]);
                row.peaks[j] = GREATER(b.correlation, peak);
            }
        }
        for (; point < end && point->along == x; point++) {
            const double y = point->across, fitted = share * target[point->slot],
                         moving = share * direction[point->slot];
            EACH_PADDED(j, side) {
                row.fit_step[j] -= fitted * LESSER(row.ys[j], y);
                row.slope_step[j] -= moving * LESSER(row.ys[j], y);
            }
        }
        sums += side;
    }
    for (ptrdiff_t j = 0; j < (locate ? side : half); j++) {
        if (locate && row.keys[j] > hit.key) {
            hit.x = (ptrdiff_t)key_xs[j];
            hit.y = (ptrdiff_t)row.ys[j];
        }
        hit.key = GREATER(row.keys[j], hit.key);
        hit.slack = LESSER(lambda - row.peaks[j], hit.slack);
    }
    return hit;
}

/* A tile's first hit; x is 0 unless it was asked for or a cell has no slack. Meanwhile the
   sums of the `next` tile are fetched. */
KERNEL Hit scan_tile(const Grid *grid, ptrdiff_t strip, ptrdiff_t band, const double *sums,
                     const double *next, const double *target, const double *direction,
                     double lambda, double tolerance, int locate)
{
#define SCAN(side, locate) \
    scan_cells(grid, strip, band, sums, next, target, direction, lambda, tolerance, side, locate)
    if (!locate) {
        /* With its side known, the row of a small tile stays in registers. */
        const Hit hit = grid->side == 2 * LANES   ? SCAN(2 * LANES, 0)
                        : grid->side == 4 * LANES ? SCAN(4 * LANES, 0)
                                                  : SCAN(grid->side, 0);
        if (hit.slack > tolerance) return hit;
    }
    return grid->side == 2 * LANES ? SCAN(2 * LANES, 1) : SCAN(grid->side, 1);
#undef SCAN
}
