/* Inner loops over the matrix's cells.

   For weights v on the active points, f(x, y) = sum_k v_k min(x, x_k) min(y, y_k) is bilinear
   between the points' rows and columns. Cut the plane into square tiles. Inside one tile, f is
   the bilinear interpolation of its four corner nodes, plus one kink for each point in the
   tile's strip of rows and one for each point in its strip of columns. */
#include "vector.h"

#define LARGEST_TILE 256

typedef struct {
    double along, across; /* the coordinate that orders the axis, and the other one */
    double bend;          /* the product of its two kinks' heights, per unit of weight */
    int tile;             /* which tile of its strip holds it */
    int slot;             /* which active variable it is */
} Point;

typedef struct {
    Point *points;        /* sorted by `along` */
    ptrdiff_t *first;     /* where each strip's points begin */
    ptrdiff_t strips;
    ptrdiff_t stride;     /* padded number of nodes across */
    double *kinks;        /* strips x stride: how far f strays from a straight line */
} Axis;

typedef struct {
    Axis rows, cols;
    ptrdiff_t side;       /* of a tile */
    int mirrored;
    double *node_at;      /* 0, side, 2 side, ... */
    double *fit, *slope;  /* X'X target and X'X direction at the nodes */
    double *change;       /* the latest f at the nodes */
    double *rate, *wake;  /* a tile's slack is at least rate * (lambda - wake) */
    double *scratch;
} Grid;

typedef struct {
    double key;           /* lambda at entry; above the current lambda if it is due now */
    double slack;         /* the least lambda - |correlation| in the tile */
    ptrdiff_t x, y;
} Hit;

/* Fills axis->kinks for the given weights and, unless NULL, `nodes` with f itself. */
KERNEL void sweep_axis(const Grid *grid, const Axis *axis, const double *restrict weights,
                       double *restrict nodes)
{
    const ptrdiff_t stride = axis->stride;
    const double side = (double)grid->side, share = grid->mirrored ? 0.5 : 1.0;
    const double *restrict at = grid->node_at;
    double *restrict above = grid->scratch, *restrict slope = above + stride,
           *restrict areas = slope + stride;
    double depths[LARGEST_TILE + 2];
    EACH_PADDED(j, stride) above[j] = 0;
    for (ptrdiff_t strip = axis->strips - 1; strip >= 0; strip--) {
        const double top = (double)(strip + 1) * side;
        double *restrict kinks = axis->kinks + strip * stride;
        ptrdiff_t lines = 0, p = axis->first[strip + 1] - 1;
        EACH_PADDED(j, stride) slope[j] = areas[j] = kinks[j] = 0;
        /* Walk down the strip; areas[line] integrates the slope from its top to that line. */
        while (p >= axis->first[strip]) {
            const double along = axis->points[p].along, across = axis->points[p].across;
            const double weight = share * weights[axis->points[p].slot];
            const double next = --p >= axis->first[strip] ? axis->points[p].along : top - side;
            const double *restrict area = areas + lines * stride;
            if (next == along) {
                EACH_PADDED(j, stride) slope[j] += weight * LESSER(at[j], across);
                continue;
            }
            depths[lines++] = (top - along) / side;
            double *restrict below = areas + lines * stride;
            EACH_PADDED(j, stride) {
                slope[j] += weight * LESSER(at[j], across);
                below[j] = area[j] + (along - next) * slope[j];
            }
        }
        const double *restrict whole = areas + lines * stride;
        for (ptrdiff_t line = 0; line < lines; line++) {
            const double *restrict area = areas + line * stride, depth = depths[line];
            EACH_PADDED(j, stride) {
                double kink = fabs(area[j] - depth * whole[j]);
                kinks[j] = GREATER(kink, kinks[j]);
            }
        }
        if (nodes) EACH_PADDED(j, stride) {
            nodes[(strip + 1) * stride + j] = side * above[j] + whole[j];
            above[j] += slope[j];
        }
    }
    if (nodes)
        for (ptrdiff_t strip = 1; strip < axis->strips; strip++)
            EACH_PADDED(j, stride) nodes[(strip + 1) * stride + j] += nodes[strip * stride + j];
}

/* The direction changed by `delta` at `lambda`, and both axes were swept with it: updates the
   nodes, and lets each tile's slack shrink faster by a bound on |X'X delta| in that tile. */
KERNEL void loosen_tiles(const Grid *grid, const double *restrict delta, double lambda)
{
    const Axis *rows = &grid->rows, *cols = grid->mirrored ? rows : &grid->cols;
    const ptrdiff_t stride = rows->stride;
    const double share = grid->mirrored ? 0.5 : 1.0;
    double *restrict extra = grid->scratch;
    EACH_PADDED(k, (rows->strips + 1) * stride) {
        grid->slope[k] += grid->change[k];
        grid->fit[k] += lambda * grid->change[k];
    }
    for (ptrdiff_t strip = 0; strip < rows->strips; strip++) {
        const ptrdiff_t count = grid->mirrored ? strip + 1 : cols->strips;
        EACH_PADDED(j, stride) extra[j] = 0;
        for (ptrdiff_t j = 0; j < count; j++) {
            const double *kink = cols->kinks + j * cols->stride + strip;
            extra[j] = GREATER(kink[0], kink[1]);
        }
        /* A point inside the tile bends f both ways at once. */
        for (ptrdiff_t p = rows->first[strip]; p < rows->first[strip + 1]; p++)
            extra[rows->points[p].tile] += share * rows->points[p].bend
                                           * fabs(delta[rows->points[p].slot]);
        const double *restrict low = grid->change + strip * stride, *restrict high = low + stride;
        const double *restrict kinks = rows->kinks + strip * stride;
        double *restrict rate = grid->rate + strip * stride,
               *restrict wake = grid->wake + strip * stride;
        EACH_PADDED(j, count) {
            double left = GREATER(fabs(low[j]), fabs(high[j]));
            double right = GREATER(fabs(low[j + 1]), fabs(high[j + 1]));
            double bound = GREATER(left, right) + GREATER(kinks[j], kinks[j + 1]) + extra[j];
            double slack = rate[j] * (lambda - wake[j]);
            rate[j] += bound + 1e-300;
            wake[j] = lambda - slack / rate[j];
        }
    }
}

/* f on the lower edge of tile (strip, band), and its slope from there into the tile. */
INLINED void tile_edge(const Grid *grid, ptrdiff_t strip, ptrdiff_t band, const double *nodes,
                       const double *weights, const double *restrict ys, double *restrict value,
                       double *restrict slope)
{
    const Axis *rows = &grid->rows, *cols = grid->mirrored ? rows : &grid->cols;
    const ptrdiff_t count = grid->side;
    const double side = (double)count, inverse = 1 / side, share = grid->mirrored ? 0.5 : 1.0;
    const double x0 = (double)strip * side, x1 = x0 + side, y0 = (double)band * side;
    const double *low = nodes + strip * rows->stride + band, *high = low + rows->stride;
    const double low0 = low[0], low1 = low[1], rise0 = high[0] - low0, rise1 = high[1] - low1;
    EACH_PADDED(j, count) {
        double part = (ys[j] - y0) * inverse;
        value[j] = low0 + part * (low1 - low0);
        slope[j] = (rise0 + part * (rise1 - rise0)) * inverse;
    }
    for (ptrdiff_t p = cols->first[band]; p < cols->first[band + 1]; p++) {
        const double y = cols->points[p].along, x = cols->points[p].across;
        const double weight = share * weights[cols->points[p].slot], chord = (y - y0) * inverse;
        const double at_edge = weight * LESSER(x0, x);
        const double inward = weight * (LESSER(x1, x) - LESSER(x0, x)) * inverse;
        EACH_PADDED(j, count) {
            double hat = (LESSER(ys[j], y) - y0) - (ys[j] - y0) * chord;
            value[j] += at_edge * hat;
            slope[j] += inward * hat;
        }
    }
    for (ptrdiff_t p = rows->first[strip]; p < rows->first[strip + 1]; p++) {
        const Point *point = rows->points + p;
        const double weight = share * weights[point->slot] * (x1 - point->along) * inverse;
        const double y = point->across;
        EACH_PADDED(j, count) slope[j] += weight * LESSER(ys[j], y);
    }
}

/* The first cell of a tile to reach the bound. Along the step a correlation is
   residual + lambda * slope, so it gets there at |residual| / (1 - sign(residual) slope). */
KERNEL Hit scan_tile(const Grid *grid, ptrdiff_t strip, ptrdiff_t band,
                     const double *restrict sums, const double *target, const double *direction,
                     double lambda, double tolerance)
{
    const Axis *rows = &grid->rows;
    const ptrdiff_t side = grid->side;
    const double share = grid->mirrored ? 0.5 : 1.0;
    double *restrict ys = grid->scratch, *restrict fit = ys + side, *restrict fit_step = fit + side,
           *restrict slope = fit_step + side, *restrict slope_step = slope + side,
           *restrict keys = slope_step + side, *restrict key_rows = keys + side,
           *restrict peaks = key_rows + side;
    EACH_PADDED(j, side) {
        ys[j] = (double)(int)(band * side + j + 1);
        keys[j] = key_rows[j] = peaks[j] = 0;
    }
    tile_edge(grid, strip, band, grid->fit, target, ys, fit, fit_step);
    tile_edge(grid, strip, band, grid->slope, direction, ys, slope, slope_step);
    const Point *point = rows->points + rows->first[strip];
    const Point *end = rows->points + rows->first[strip + 1];
    for (ptrdiff_t row = 0; row < side; row++, sums += side) {
        const double x = (double)(strip * side + row + 1);
        EACH_PADDED(j, side) {
            fit[j] += fit_step[j];
            slope[j] += slope_step[j];
            double residual = sums[j] - fit[j], size = fabs(residual);
            double closing = 1 - (residual < 0 ? -slope[j] : slope[j]);
            double key = closing * lambda - size <= tolerance ? lambda + size : size / closing;
            key = size > tolerance ? key : 0;
            key_rows[j] = key > keys[j] ? x : key_rows[j];
            keys[j] = GREATER(key, keys[j]);
            double correlation = fabs(residual + lambda * slope[j]);
            peaks[j] = GREATER(correlation, peaks[j]);
        }
        for (; point < end && point->along == x; point++) {
            const double y = point->across, fitted = share * target[point->slot],
                         moving = share * direction[point->slot];
            EACH_PADDED(j, side) {
                fit_step[j] -= fitted * LESSER(ys[j], y);
                slope_step[j] -= moving * LESSER(ys[j], y);
            }
        }
    }
    ptrdiff_t best = 0;
    double key = 0, peak = 0;
    for (ptrdiff_t j = 0; j < side; j++) {
        best = keys[j] > key ? j : best;
        key = GREATER(keys[j], key);
        peak = GREATER(peaks[j], peak);
    }
    Hit hit = {key, lambda - peak, (ptrdiff_t)key_rows[best], band * side + best + 1};
    return hit;
}
